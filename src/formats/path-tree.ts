// The paths of `redact`, as a tree that is followed key by key while a record is walked.

import { invalidOption } from '../util/options';

/** Names, `*` for any one key or index, and `**` for any number of them. */
export type Path = readonly string[];

const STEP = /(?:^|\.)([^.[\]]+)|\[(?:"([^"]*)"|'([^']*)'|([^\]]+))\]/gy;

/** The steps of `a.b[0]["c.d"]`. Throws for text that is no path. */
export function parsePath(text: string): Path {
  const steps = [...text.matchAll(STEP)];
  if (text === '' || steps.map(([step]) => step).join('') !== text) {
    throw invalidOption('format.redact', 'each of paths', text, 'a path such as req.headers.cookie or **.token');
  }
  const path = steps.map(([, ...spellings]) => spellings.find((step) => step !== undefined)!);
  // `a.**` means all that is inside `a`, and not `a` itself.
  return path.at(-1) === '**' ? path.with(-1, '*') : path;
}

/** Since `**` may match no key at all, a path that starts with it also goes on without it. */
const alternatives = (path: Path): Path[] => (path[0] === '**' ? [path, ...alternatives(path.slice(1))] : [path]);

/** A place in a record, known by what is left of each path that leads there. Branches are made on first use. */
export class PathNode {
  /** Whether a path ends here. */
  readonly isEnd: boolean;
  /** Whether a path goes further. */
  readonly hasBranches: boolean;
  /** Whether neither is so. */
  readonly isDeadEnd: boolean;
  private named: Map<string, PathNode> | undefined;
  private other: PathNode | undefined;

  /** `**` makes loops in the tree, so equal nodes are shared through `nodes`. That bounds their number too. */
  constructor(
    private readonly paths: readonly Path[],
    private readonly nodes = new Map<string, PathNode>(),
  ) {
    this.paths = paths.flatMap(alternatives);
    this.isEnd = paths.some((path) => path.length === 0);
    this.hasBranches = paths.some((path) => path.length > 0);
    this.isDeadEnd = paths.length === 0;
  }

  /** The node for the field `key` of the object that is here. */
  child(key: string): PathNode {
    return (this.named ?? this.makeBranches()).get(key) ?? this.other!;
  }

  private makeBranches(): Map<string, PathNode> {
    const names = this.paths.filter((path) => path.length > 0).map(([name]) => name);
    this.other = this.follow('*');
    this.named = new Map(names.map((name) => [name, this.follow(name)]));
    return this.named;
  }

  private follow(key: string): PathNode {
    const rests = this.paths.flatMap((path) =>
      path[0] === '**' ? [path] : path[0] === key || path[0] === '*' ? [path.slice(1)] : [],
    );
    const distinct = [...new Set(rests.map((path) => JSON.stringify(path)))].sort();
    const id = `[${distinct}]`;
    if (!this.nodes.has(id)) this.nodes.set(id, new PathNode(JSON.parse(id), this.nodes));
    return this.nodes.get(id)!;
  }
}

/** A path that never ends. With it, a walk goes everywhere. */
export const ENDLESS_PATH: Path = ['**'];
