// An application may bundle millrace into an ES module, where esbuild leaves no working `require` for Node's own
// modules. This plugin has each of them loaded through a small module that then falls back on `getBuiltinModule`.

// The call stands outside the `try`, since Rollup does not convert one inside it. The exports inherit from Node's
// module, so that esbuild has no properties to copy, and a method that a test replaces is seen.
const loaderOf = (name) => `
  const load = () => require('${name}');
  let loaded;
  try { loaded = load(); } catch { loaded = process.getBuiltinModule('${name}'); }
  module.exports = Object.create(loaded);
`;

module.exports = {
  name: 'node-modules',
  setup(build) {
    build.onResolve({ filter: /^node:/ }, ({ path, namespace }) =>
      namespace === 'node-modules' ? { path, external: true } : { path, namespace: 'node-modules' },
    );
    build.onLoad({ filter: /./, namespace: 'node-modules' }, ({ path }) => ({ contents: loaderOf(path) }));
  },
};
