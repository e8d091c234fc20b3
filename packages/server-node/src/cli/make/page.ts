import { join } from 'node:path'
import { kebab } from '../../vite/names'
import { type Change, exists, update } from '../changes'
import { type Name, pascal } from '../name'
import { APP, readText, specifier } from '../project'

const IMPORT = /^import\b[^'"`]*['"][^'"\n]+['"];?(?:[ \t]*\/\/.*)?\r?\n/gm
const BEFORE_EXPORT = /(?:\r?\n)?(?:^\/\/.*\r?\n|^\/\*(?:[^*]|\*(?!\/))*\*\/\r?\n)*^export default app\b/m

/** Adds a component's route to the app. If the app is not laid out as `init` left it, the message has the lines. */
export function planPage(root: string, name: Name, stem: string): { change?: Change; message: string } {
  const source = exists(join(root, APP)) ? readText(root, APP) : ''
  const url = `/${name.path.split('/').map(kebab).join('/')}`.replace(/(?<=.)\/index$/, '')
  const from = specifier(APP, stem)
  const quotes = (text: string): boolean => source.includes(`'${text}'`) || source.includes(`"${text}"`)
  const isTaken = new RegExp(`\\.page\\(\\s*['"]${url}['"]`).test(source)
  if (isTaken && quotes(from)) return { message: `${APP} already serves ${url}.` }

  const code = source.replace(/'.*?'|".*?"/g, '')
  let local = name.identifier
  for (let attempt = 0; new RegExp(`\\b${local}\\b`).test(code); attempt++) {
    local = pascal(name.path) + (attempt ? `Page${attempt > 1 ? attempt : ''}` : '')
  }
  const importLine = `import { ${local === name.identifier ? local : `${name.identifier} as ${local}`} } from '${from}'`
  const pageLine = `app.page('${url}', ${local}, { title: '${name.title}' })`

  const lastImport = [...source.matchAll(IMPORT)].at(-1)
  const importAt = lastImport ? lastImport.index + lastImport[0].length : -1
  const pageAt = source.search(BEFORE_EXPORT)
  if (isTaken || importAt < 0 || pageAt < 0) {
    const reason = isTaken ? `${url} is taken, so choose another path and add` : 'Add'
    return { message: `${reason} these lines where the app is made:\n  ${importLine}\n  ${pageLine}` }
  }

  const end = (/^export default app;/m.test(source) ? ';' : '') + (source.includes('\r\n') ? '\r\n' : '\n')
  // A line ends just before each place, unless the search took the only line break in front of the export.
  const lineAt = source[pageAt - 1] === '\n' ? pageAt : source.indexOf('\n', pageAt) + 1
  const cut = Math.min(importAt, lineAt)
  const text =
    source.slice(0, cut) + importLine + end + source.slice(cut, lineAt) + pageLine + end + source.slice(lineAt)
  return { change: update(APP, text), message: `The page is at ${url}.` }
}
