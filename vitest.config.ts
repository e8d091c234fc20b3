import { fileURLToPath } from 'node:url'
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config'
import tsconfig from './tsconfig.json' with { type: 'json' }

/** Tests import the public entry points, and get their sources. */
const alias = Object.entries(tsconfig.compilerOptions.paths)
  .filter(([name]) => name.startsWith('tightwire'))
  .map(([name, [path]]) => ({
    find: new RegExp(`^${name}$`),
    replacement: fileURLToPath(new URL(path as string, import.meta.url)),
  }))

const project = (test: TestProjectInlineConfiguration['test']): TestProjectInlineConfiguration => ({
  resolve: { alias },
  test: { testTimeout: 30_000, hookTimeout: 60_000, expect: { poll: { timeout: 10_000, interval: 15 } }, ...test },
})

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project({ name: 'node', include: ['packages/{core,server-node,dom}/test/**/*.test.ts'] }),
      project({ name: 'bridges', include: ['packages/{react,vue}/test/**/*.test.{ts,tsx}'], environment: 'happy-dom' }),
      project({
        name: 'types',
        include: [],
        typecheck: { enabled: true, include: ['packages/*/test/**/*.test-d.ts'] },
      }),
      project({ name: 'docs', include: ['test/docs/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 180_000 }),
      project({ name: 'browser', include: ['test/browser/**/*.test.ts'] }),
      project({
        name: 'package',
        include: ['test/{package,soak}/**/*.test.ts'],
        testTimeout: 400_000,
        hookTimeout: 400_000,
      }),
    ],
  },
})
