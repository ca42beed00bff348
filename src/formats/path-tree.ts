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

/**
 * A position in a record. It holds the remaining steps of each path that has matched so far. Its children are made on
 * first use.
 */
export class PathNode {
  /** Whether a path ends here. */
  readonly isEnd: boolean;
  /** Whether a path goes further. */
  readonly hasBranches: boolean;
  /** Whether no path leads here, so that nothing at or below this node is censored by a path. */
  readonly isDeadEnd: boolean;
  /** The keys that paths name here. `children` has a node for each, and then one for all other keys. */
  private names: string[] | undefined;
  private children: PathNode[] = [];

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
    const names = this.names ?? this.makeBranches();
    // Property names are compared by address, so for the usual handful this is faster than a Map.
    let i = 0;
    while (i < names.length && names[i] !== key) i++;
    return this.children[i];
  }

  private makeBranches(): string[] {
    const steps = this.paths.flatMap(([step]) => (step === undefined || step === '*' || step === '**' ? [] : step));
    const names = Object.keys(Object.fromEntries(steps.map((step) => [step, true])));
    this.children = [...names, '*'].map((name) => this.follow(name));
    this.names = names;
    return names;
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

/** Matches every key and never ends, so it makes a walk visit the whole record without censoring anything. */
export const ENDLESS_PATH: Path = ['**'];
