import { TightwireError } from '@tightwire/core'
import { createServerModuleRunner, type EnvironmentModuleNode, type Plugin, type ViteDevServer } from 'vite'
import type { App } from '../app-types'
import { BROWSER, REGION_PREFIX, SERVER, UPDATE_EVENT } from './modules'
import { privateFiles } from './private-files'
import type { Project } from './project'

/** Whether a module is the app's own, as a layout or a route is, or belongs to components. Regions reload by themselves. */
function usersOf(modules: EnvironmentModuleNode[], project: Project): Set<'app' | 'component'> {
  const users = new Set<'app' | 'component'>()
  const reached = new Set(modules)
  for (const { file, importers } of reached) {
    if (file === project.server) users.add('app')
    else if (file && project.isComponent(file)) users.add('component')
    else if (!file || !project.isRegion(file)) for (const importer of importers) reached.add(importer)
  }
  return users
}

/** The app as its files are now. Modules that have not changed are not run again, and keep what they hold. */
class LiveApp {
  /** A page was answered with an error, so it has no script to hear of an update. */
  hasBrokenPage = false
  private app: App | undefined
  private loading: Promise<App> | undefined
  private readonly runner: ReturnType<typeof createServerModuleRunner>

  constructor(
    server: ViteDevServer,
    private readonly project: Project,
  ) {
    this.runner = createServerModuleRunner(server.environments.ssr, { hmr: false })
  }

  get(): Promise<App> {
    this.loading ??= this.load()
    return this.loading
  }

  reload(): Promise<App> {
    this.loading = Promise.resolve(this.loading).then(
      () => this.load(),
      () => this.load(),
    )
    return this.loading
  }

  private async load(): Promise<App> {
    const app: App | undefined = (await this.runner.import(this.project.server)).default
    if (typeof app?.node !== 'function') {
      throw new TightwireError(
        'invalid_config',
        `${this.project.relative(this.project.server)} must end with "export default app".`,
      )
    }
    // Closing the old app ends its push connections, which then come back to the new one.
    if (app !== this.app) this.app?.close()
    this.app = app
    return app
  }

  async close(): Promise<void> {
    await Promise.all([this.app?.close(), this.runner.close()])
  }
}

/** Serves the app from Vite's server, and brings open pages up to date when its code changes. */
export function devServer(project: () => Project): Plugin {
  let live: LiveApp | undefined
  return {
    name: 'tightwire:dev',
    apply: 'serve',
    config: async (given) => ({ server: { fs: { deny: await privateFiles(given) } } }),
    configureServer(server) {
      const current = new LiveApp(server, project())
      live = current
      server.httpServer?.once('close', () => current.close())
      return () =>
        server.middlewares.use((request, response, next) => {
          request.url = request.originalUrl ?? request.url
          response.once('finish', () => {
            if (request.method === 'GET' && response.statusCode >= 500) current.hasBrokenPage = true
          })
          current.get().then((app) => app.node(request, response), next)
        })
    },
    async hotUpdate({ type, file, modules, server }) {
      const { name, moduleGraph } = this.environment
      const changesRegions = type !== 'update' && (project().isRegion(file) || project().isRegionOptions(file))
      const isListed = changesRegions || (type !== 'update' && project().isComponent(file))
      const list = moduleGraph.getModuleById(`\0${name === 'ssr' ? SERVER : BROWSER}`)
      if (isListed && list) moduleGraph.invalidateModule(list)
      // A region's module names its file and its options, and either may be another now.
      if (changesRegions) {
        for (const [id, module] of moduleGraph.idToModuleMap)
          if (id.startsWith(`\0${REGION_PREFIX}`)) moduleGraph.invalidateModule(module)
      }
      if (name !== 'ssr' || !live) return
      const users = usersOf(modules, project())
      // A file that the app could not find before is in no graph.
      const isBroken = await live.get().then(
        () => false,
        () => true,
      )
      if (!isListed && !modules.length && !isBroken) return []
      const { hot } = server.environments.client
      try {
        await live.reload()
        if (users.has('app') || live.hasBrokenPage || changesRegions) hot.send({ type: 'full-reload' })
        else if (users.has('component') || isListed || isBroken) hot.send(UPDATE_EVENT)
        live.hasBrokenPage = false
      } catch (error) {
        const { message, stack = '' } = error as Error
        server.config.logger.error(stack || message, { timestamp: true })
        hot.send({ type: 'error', err: { message, stack } })
      }
      return []
    },
  }
}
