import { render } from 'preact';
import type { SourceInfo } from '../protocol';
import { App } from './app';
import { setZone } from './format';
import { leave } from './requests';
import { applyTheme } from './theme';

applyTheme();
addEventListener('pagehide', leave);
fetch('api/source')
  .then((response): Promise<SourceInfo> => response.json())
  .then(
    (source) => {
      setZone(source.timeZone);
      document.title = `${source.name} · millrace`;
      render(<App source={source} />, document.body);
    },
    () => render(<p class="placeholder">millrace has stopped. Start it again, and open its new URL.</p>, document.body),
  );
