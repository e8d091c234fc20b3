import { posix } from 'node:path'
import { TightwireError } from '@tightwire/core'
import type { Plugin, ResolvedConfig, UserConfig } from 'vite'
import { describeBuild, publishAssets } from './built'
import { devServer } from './dev'
import { serverCodeGuard } from './guard'
import * as modules from './modules'
import { Project, type TightwireOptions } from './project'
import { urlImports } from './url-imports'

export type { TightwireOptions }

/** What the two sides are built from and into, and what Vite should prepare so that no page has to reload for it. */
function configFor(project: Project, outDir = 'dist'): UserConfig {
  const regions = project.regionFiles()
  // A compiled template imports Vue, which the scan of its source does not see.
  const needed = new Set(
    regions.flatMap((file) => (file.endsWith('.vue') ? ['tightwire/vue', 'vue'] : 'tightwire/react')),
  )
  return {
    appType: 'custom',
    optimizeDeps: { entries: [project.client, ...regions], include: ['tightwire/dom', ...needed] },
    builder: {
      sharedPlugins: true,
      // The server is built second, because it holds the names of the browser's files.
      async buildApp(builder) {
        for (const name of ['client', 'ssr']) await builder.build(builder.environments[name] as never)
      },
    },
    environments: {
      client: { build: { outDir: posix.join(outDir, 'client'), rolldownOptions: { input: project.client } } },
      ssr: {
        build: {
          outDir: posix.join(outDir, 'server'),
          copyPublicDir: false,
          emitAssets: true,
          rolldownOptions: {
            input: { index: modules.MAIN, app: project.server },
            // All in one folder, since the browser's files are found from there.
            output: { chunkFileNames: '[name]-[hash].js' },
          },
        },
      },
    },
  }
}

/**
 * Serves and builds a Tightwire app: its server, its components and its regions.
 *
 * @example
 * export default defineConfig({ plugins: [react(), vue(), tightwire()] })
 */
export function tightwire(options: TightwireOptions = {}): Plugin[] {
  let project: Project
  let config: ResolvedConfig
  let built: modules.BuiltContents | undefined
  // Tests import server components beside regions, and serve nothing.
  const isTest = !!process.env.VITEST

  function contents(): modules.BuiltContents {
    if (config.command === 'build') {
      if (built) return built
      throw new TightwireError(
        'invalid_config',
        'The server is built with the browser code: run "vite build", without --ssr.',
      )
    }
    const client = project.relative(project.client)
    const paths = [
      `@id/__x00__${modules.HOT}`,
      client.startsWith('..') ? `@fs${posix.join('/', project.client)}` : client,
    ]
    return {
      dev: true,
      entries: paths.map((path) => config.base + path),
      shared: { modules: [], styles: [] },
      regions: {},
    }
  }

  const main: Plugin = {
    name: 'tightwire',
    config(given) {
      if (!isTest) return configFor(new Project(given.root ?? '.', options), given.build?.outDir)
    },
    configResolved(resolved) {
      config = resolved
      project = new Project(config.root, options)
      if (!isTest) project.checkEntries()
      if (!/^(\/|https?:)/.test(config.base))
        throw new TightwireError(
          'invalid_config',
          `Vite's base must be a path such as /shop/ or a URL, not "${config.base}".`,
        )
    },
    resolveId: (id) => (id === modules.BROWSER || id.startsWith(`${modules.BROWSER}/`) ? `\0${id}` : undefined),
    load(resolved) {
      if (!resolved.startsWith(`\0${modules.BROWSER}`)) return
      const id = resolved.slice(1)
      const onServer = this.environment.config.consumer === 'server'
      if (id === modules.BROWSER) return modules.browserModule(project)
      if (id === modules.HOT) return modules.hotModule(config.plugins.some(({ name }) => name === 'vite:react-refresh'))
      if (id === modules.MAIN && onServer) return modules.mainModule(project)
      if (id === modules.SERVER && (onServer || isTest)) return modules.serverModule(project, contents())
      for (const [name, region] of project.regions())
        if (id === modules.regionId(name)) return modules.regionModule(region, onServer)
    },
    generateBundle(_, output) {
      if (this.environment.name !== 'ssr') return
      const source = JSON.stringify(publishAssets(config, output))
      this.emitFile({ type: 'asset', fileName: modules.SERVER_ASSETS, source })
    },
    writeBundle(_, output) {
      if (this.environment.name === 'client') built = describeBuild(project, config, output)
    },
  }
  return isTest ? [main, urlImports()] : [main, urlImports(), serverCodeGuard(() => project), devServer(() => project)]
}
