// The types of `config`. The object is in presets.ts.
import type { Colors, cli, Levels, npm, syslog } from '../core/record/levels';
import type { presets } from './presets';

declare const config: typeof presets;

declare namespace config {
  type AbstractConfigSetLevels = Levels;
  type AbstractConfigSetColors = Colors;
  interface AbstractConfigSet {
    levels: Levels;
    colors: Colors;
  }
  type NpmConfigSetLevels = Levels & typeof npm.levels;
  type NpmConfigSetColors = Colors & typeof npm.colors;
  type SyslogConfigSetLevels = Levels & typeof syslog.levels;
  type SyslogConfigSetColors = Colors & typeof syslog.colors;
  type CliConfigSetLevels = Levels & typeof cli.levels;
  type CliConfigSetColors = Colors & typeof cli.colors;
  type Config = typeof config;
}

export = config;
