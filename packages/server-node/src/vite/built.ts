import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, posix, resolve } from 'node:path'
import { normalizePath, type ResolvedConfig, type Rolldown } from 'vite'
import type { Needs } from '../bundle'
import { type BuiltContents, regionId } from './modules'
import { filesUnder, type Project } from './project'

export function outDirOf(config: ResolvedConfig, environment: 'client' | 'ssr'): string {
  return normalizePath(resolve(config.root, config.environments[environment]?.build.outDir ?? ''))
}

const basePathOf = ({ base }: ResolvedConfig): string => decodeURI(new URL(base, 'http://localhost').pathname)

/** What the server must know of the browser's build: its URLs, what each region needs, and the files to serve. */
export function describeBuild(project: Project, config: ResolvedConfig, output: Rolldown.OutputBundle): BuiltContents {
  const chunks = Object.values(output).filter((each) => each.type === 'chunk')
  const urlOf = (file: string): string => config.base + file.split('/').map(encodeURIComponent).join('/')
  const chunkOf = (id: string): Rolldown.OutputChunk | undefined =>
    chunks.find((chunk) => chunk.facadeModuleId === id) ?? chunks.find((chunk) => chunk.moduleIds.includes(id))

  function needsOf(first: Rolldown.OutputChunk | undefined): Needs {
    const [seen, needs]: [Set<unknown>, Needs] = [new Set(), { modules: [], styles: [] }]
    const visit = (chunk: Rolldown.OutputChunk | Rolldown.OutputAsset | undefined): void => {
      if (chunk?.type !== 'chunk' || seen.has(chunk)) return
      seen.add(chunk)
      for (const file of chunk.imports) visit(output[file])
      if (!chunk.isEntry) needs.modules.push(urlOf(chunk.fileName))
      needs.styles.push(...[...(chunk.viteMetadata?.importedCss ?? [])].map(urlOf))
    }
    visit(first)
    return needs
  }

  const entry = chunkOf(project.client) as Rolldown.OutputChunk
  const folder = outDirOf(config, 'client')
  const basePath = basePathOf(config)
  const served = filesUnder(folder).filter((file) => !file.startsWith('.vite/'))
  const shared = needsOf(entry)
  // Then there is one style sheet, which no chunk names.
  if (!config.environments.client?.build.cssCodeSplit) {
    const sheet = Object.values(output).find(
      (each) => each.type === 'asset' && each.originalFileNames.includes('style.css'),
    )
    if (sheet) shared.styles.push(urlOf(sheet.fileName))
  }
  return {
    dev: false,
    entries: [urlOf(entry.fileName)],
    shared,
    regions: Object.fromEntries(
      [...project.regions().keys()].map((name) => [name, needsOf(chunkOf(`\0${regionId(name)}`))]),
    ),
    files: {
      root: posix.relative(outDirOf(config, 'ssr'), folder),
      byPath: Object.fromEntries(served.map((file) => [basePath + file, [file, Object.hasOwn(output, file)]])),
    },
  }
}

/**
 * Copies the files that server code imports by URL, such as a component's image, to the browser's folder, where those
 * URLs lead. It returns their entries for the list of files to serve.
 */
export function publishAssets(config: ResolvedConfig, output: Rolldown.OutputBundle): Record<string, [string, true]> {
  const imported = Object.values(output).flatMap((each) =>
    each.type === 'chunk' ? [...(each.viteMetadata?.importedAssets ?? [])] : [],
  )
  const byPath: Record<string, [string, true]> = {}
  for (const file of imported) {
    const asset = output[file]
    if (asset?.type !== 'asset') continue
    const target = resolve(outDirOf(config, 'client'), file)
    mkdirSync(dirname(target), { recursive: true })
    writeFileSync(target, asset.source)
    byPath[basePathOf(config) + file] = [file, true]
  }
  return byPath
}
