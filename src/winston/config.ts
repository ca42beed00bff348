import { Colorizer } from '../formats/colorize';
import { addColors } from '../logger/winston-colors';
import { type Colors, cli, type Levels, npm, rust, syslog } from '../record/levels';

const config = { npm, syslog, cli, rust, addColors, allColors: Colorizer.allColors };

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
