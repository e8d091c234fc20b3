import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Plugin } from 'vite'

interface Literal {
  value?: unknown
  start: number
  end: number
}

/** The paths from the root that a module gives to `import()`, in order. */
function* pathsIn(node: unknown): Generator<Literal & { value: string }> {
  if (!node || typeof node !== 'object') return
  const { type, source } = node as { type?: string; source?: Literal }
  if (type === 'ImportExpression' && typeof source?.value === 'string' && source.value.startsWith('/'))
    yield { ...source, value: source.value }
  else for (const child of Object.values(node)) yield* pathsIn(child)
}

/** A component's `.script()` is in a server module, but its `import('/vendor/x.js')` is the browser's to load. */
export const urlImports = (): Plugin => ({
  name: 'tightwire:url-imports',
  applyToEnvironment: ({ config }) => config.consumer === 'server',
  transform: {
    filter: { id: { include: /\.m?[jt]sx?$/, exclude: /\/node_modules\// }, code: /\bimport\(\s*["']\// },
    async handler(source, id) {
      const { publicDir } = this.environment.config
      let code = source
      for (const { value, start, end } of [...pathsIn(this.parse(source))].reverse()) {
        const isPublic = publicDir && existsSync(join(publicDir, value.replace(/[?#].*/, '')))
        if (!isPublic && (await this.resolve(value, id))) continue
        // Neither Vite nor its bundler follows an expression.
        code = `${code.slice(0, start)}/* @vite-ignore */ new URL(${code.slice(start, end)}, location.href).href${code.slice(end)}`
      }
      return { code, map: null }
    },
  },
})
