import type { Region } from '@tightwire/core/client'
import { type App, type Component, createApp, createSSRApp, h, type Plugin, shallowRef } from 'vue'
import { connect, REGION } from './use-wire'

export interface VueRegionOptions {
  /** Installed in the region's app. */
  plugins?: Plugin[]
  /** Gets the region's app before it mounts. */
  setup?: (app: App) => void
  /** `false` keeps this region from saving anything in the browser. */
  persist?: boolean
}

/** Vue counts ids from zero in each app, so each needs a prefix of its own. */
let apps = 0

/** A region's app, which is the same on the server and in the browser. */
export function appOf(
  component: Component,
  { plugins = [], setup }: VueRegionOptions,
  region: Region,
  report: (error: unknown) => void,
): App {
  const props = shallowRef(region.props)
  const app = (region.hydrating ? createSSRApp : createApp)({ render: () => h(component, props.value) })
  app.config.errorHandler = report
  app.config.idPrefix = region.idPrefix ?? `v${apps++}`
  for (const plugin of plugins) app.use(plugin)
  setup?.(app)
  const [provided, disconnect] = connect(region)
  app.onUnmount(disconnect)
  app.onUnmount(
    region.subscribe(() => {
      props.value = region.props
    }),
  )
  return app.provide(REGION, provided)
}
