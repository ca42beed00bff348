import type { Entry } from '../../query/parse/entry';
import { parseLines } from '../../query/parse/parse-lines';
import { FileGoneError } from '../../query/sources/log-file';
import { blocksOf } from '../../query/sources/ranges';
import type { FieldMap } from '../../query/types';
import type { Logs, Search } from '../logs';
import type { PipeState } from '../protocol';
import type { Catalog } from './catalog';
import { FileSearch } from './file-search';
import { parseId } from './matches';
import type { ScanThreads } from './threads';

const READ_SIZE = 16 * 1024;

/** The logs in files and pipes. */
export class FileLogs implements Logs {
  constructor(
    private readonly catalog: Catalog,
    private readonly threads: ScanThreads,
    private readonly map?: FieldMap,
  ) {}

  createSearch(): Search {
    return new FileSearch(this.catalog, this.threads);
  }

  async entry(id: string): Promise<Entry | undefined> {
    const { fileKey = '', offset = 0, index } = parseId(id) ?? {};
    const file = this.catalog.fileWithKey(fileKey);
    try {
      return await file?.use((fd) => {
        const [block] = blocksOf(fd, offset, Infinity, () => {}, READ_SIZE);
        const entries = block ? parseLines(block.bytes, 0, block.bytes.length, this.map) : [];
        const entry = entries.find((each) => each.start === 0 && each.index === index);
        return entry && Object.assign(entry, { source: file.path });
      });
    } catch (error) {
      if (error instanceof FileGoneError) return undefined;
      throw error;
    }
  }

  close(): void {
    this.catalog.closePipes();
  }

  pipeState(): PipeState | undefined {
    return this.catalog.pipeState();
  }
}
