import type { Asset } from '../../protocol/messages'
import type { Dict } from '../../protocol/values'
import type { Blueprint } from '../blueprint'

/** An outside script or style sheet. A URL alone is a style sheet if it ends in `.css`, and a module if in `.mjs`. */
export type AssetSource = string | { url: string; type?: 'style' | 'script' | 'module'; integrity?: string }

export function toAsset(source: AssetSource): Asset {
  const { url, type, integrity } = typeof source === 'string' ? ({ url: source } as Asset) : source
  const extension = /\.(\w+)(?:[?#]|$)/.exec(url)?.[1]
  return { url, type: type ?? (extension === 'css' ? 'style' : extension === 'mjs' ? 'module' : 'script'), integrity }
}

/** Why a function cannot be sent to the browser as text, if that can be told from the text. */
export function scriptProblem(source: string): string | undefined {
  if (!/^(async\s*)?(function\b|\(|[\w$]+\s*=>)/.test(source) || /\{\s*\[native code\]\s*\}$/.test(source))
    return 'needs an arrow function or a function expression.'
  if (/__vite_ssr_import_\d|__vi_import_\d/.test(source))
    return 'runs in the browser, so it cannot use what its file imports. Load that with .assets().'
}

/** The attribute that marks the root of a component with scoped CSS. */
export const scopeAttribute = ({ name, styles }: Blueprint): string =>
  styles.some((style) => !style.global) ? ` data-wire-scope="${name}"` : ''

function styleSheet({ name, styles }: Blueprint): string {
  const scoped = (css: string): string => `@scope ([data-wire-scope="${name}"]) to ([wire\\:id]) {\n${css}\n}`
  return styles.map(({ css, global }) => (global ? css : scoped(css))).join('\n')
}

/** The functions are as the server's transpiler left them: esbuild names inner functions, and Vite rewrites `import()`. */
function scriptModule({ scripts }: Blueprint): string {
  const list = scripts.map((script) => `${script}`.replaceAll('__vite_ssr_dynamic_import__', 'import')).join(',\n')
  return `${list.includes('__name(') ? 'const __name = (value) => value\n' : ''}export default [${list}]\n`
}

/** What a definition needs in the browser, in the order to load it, and the text of its own files by name. */
export function assetsOf(
  blueprint: Blueprint,
  base: string,
  digest: (text: string) => string,
): { assets: Asset[]; files: Dict<string> } {
  const assets = [...blueprint.assets]
  const files: Dict<string> = {}
  const add = (type: Asset['type'], extension: string, text: string): void => {
    const name = `components/${blueprint.name.replace(/\W/g, '-')}-${digest(text).slice(0, 10)}.${extension}`
    files[name] = text
    assets.push({ url: `${base}/${name}`, type, owner: blueprint.name })
  }
  if (blueprint.styles.length) add('style', 'css', styleSheet(blueprint))
  if (blueprint.scripts.length) add('module', 'js', scriptModule(blueprint))
  return { assets, files }
}
