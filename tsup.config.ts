import { defineConfig } from 'tsup'

const entry = {
  index: 'packages/server-node/src/index.ts',
  testing: 'packages/server-node/src/testing/index.ts',
  fake: 'packages/server-node/src/fake/index.ts',
  s3: 'packages/server-node/src/s3/index.ts',
  redis: 'packages/server-node/src/redis/index.ts',
  vite: 'packages/server-node/src/vite/index.ts',
  core: 'packages/core/src/index.ts',
  dom: 'packages/dom/src/index.ts',
  react: 'packages/react/src/index.ts',
  'react-server': 'packages/react/src/server.ts',
  vue: 'packages/vue/src/index.ts',
  'vue-server': 'packages/vue/src/server.ts',
  alpine: 'packages/alpine/src/index.ts',
}

export default defineConfig({
  entry: { ...entry, cli: 'packages/server-node/src/cli/index.ts' },
  format: 'esm',
  target: 'es2022',
  splitting: true,
  clean: true,
  removeNodeProtocol: false,
  noExternal: [/^@tightwire\//],
  dts: { entry, compilerOptions: { ignoreDeprecations: '6.0' } },
})
