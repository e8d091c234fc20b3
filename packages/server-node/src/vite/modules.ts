// The source of the virtual modules. Names and paths go into it as JSON.
import type { BundleContents } from '../bundle'
import type { Project, RegionFile } from './project'

export const BROWSER = 'virtual:tightwire'
export const SERVER = 'virtual:tightwire/server'
export const HOT = 'virtual:tightwire/hot'
export const MAIN = 'virtual:tightwire/main'
export const REGION_PREFIX = 'virtual:tightwire/region/'
/** Beside the built server: the files to serve that only its own build found. */
export const SERVER_ASSETS = 'assets.json'
export const UPDATE_EVENT = 'tightwire:update'

const text = JSON.stringify

/** A region's own module has no extension, so that no other plugin takes it for its own. */
export const regionId = (name: string): string => REGION_PREFIX + name.replace(/[^\w-]/g, (c) => `_${c.charCodeAt(0)}_`)

function loaders(project: Project): string {
  const entries = [...project.regions().keys()].map(
    (name) => `  [${text(name)}]: () => import(${text(regionId(name))}).then((module) => module.default),\n`,
  )
  return `{\n${entries.join('')}}`
}

export const browserModule = (project: Project): string => `export const regions = ${loaders(project)}\n`

export function regionModule({ file, framework, options }: RegionFile, onServer: boolean): string {
  const [make, from] = onServer
    ? [`${framework}ServerRegion`, `${framework}/server`]
    : [`${framework}Region`, framework]
  return `import { ${make} } from 'tightwire/${from}'
import component from ${text(file)}
${options ? `import * as options from ${text(options)}` : 'const options = {}'}
export default ${make}(component, { ...options }.${framework})
`
}

export type BuiltContents = Omit<BundleContents, 'renderers'>

/** `files.root` is given from the folder of the module that imports this, and is made absolute when that runs. */
export function serverModule(project: Project, contents: BuiltContents): string {
  const files = project.components()
  return `${files.map((file, i) => `import * as m${i} from ${text(file)}\n`).join('')}
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
const exported = [${files.map((_, i) => `m${i}`)}].flatMap((module) => Object.values(module))
export const components = [...new Set(exported)].filter((each) => each?.['~blueprint']?.render && each.name !== 'mixin')
const contents = JSON.parse(${text(text(contents))})
if (contents.files) {
  contents.files.root = resolve(import.meta.dirname, contents.files.root)
  Object.assign(contents.files.byPath, JSON.parse(readFileSync(resolve(import.meta.dirname, ${text(SERVER_ASSETS)}), 'utf8')))
}
export const bundle = { '~bundle': { ...contents, renderers: ${loaders(project)} } }
`
}

/** Renders every component and island again when the server's code has changed. */
export const hotModule = (hasReactRefresh: boolean): string =>
  `${hasReactRefresh ? "import '@vitejs/plugin-react/preamble'" : ''}
import.meta.hot?.on(${text(UPDATE_EVENT)}, () => {
  for (const overlay of document.querySelectorAll('vite-error-overlay')) overlay.remove()
  for (const component of window.Tightwire?.all() ?? []) {
    const { lazy, islands = {} } = component.data.memo
    if (lazy) continue
    component.call('$refresh').then(() => {
      for (const [island, { pending }] of Object.entries(islands))
        if (!pending && component.data.memo.islands?.[island]) component.call('$refresh', [], { island })
    }, () => {})
  }
})
`

/** The production server. React and Vue read NODE_ENV as they load, so it is set first. */
export const mainModule = (project: Project): string => `process.env.NODE_ENV ??= 'production'
const { default: app } = await import(${text(project.server)})
const server = await app.listen(Number(process.env.PORT ?? 3000), process.env.HOST)
console.log('Listening on http://' + (process.env.HOST ?? 'localhost') + ':' + server.address().port)
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close().then(() => process.exit()))
`
