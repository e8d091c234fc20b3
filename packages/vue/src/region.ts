import type { RegionRenderer } from '@tightwire/core/client'
import { type App, type Component, createApp, h, type Plugin, shallowRef } from 'vue'
import { connect, REGION } from './use-wire'

export interface VueRegionOptions {
  /** Installed in the region's app. */
  plugins?: Plugin[]
  /** Gets the region's app before it mounts. */
  setup?: (app: App) => void
  /** `false` keeps this region from saving anything in the browser. */
  persist?: boolean
}

/**
 * Makes a Vue component a region, for `start({ regions })`. It gets the props that the template gives to `region()`.
 *
 * @example
 * start({ regions: { chart: vueRegion(Chart, { plugins: [i18n] }) } })
 */
export function vueRegion(
  component: Component,
  { plugins = [], setup, persist }: VueRegionOptions = {},
): RegionRenderer {
  return {
    persist,
    mount(host, region, report) {
      const props = shallowRef(region.props)
      const app = createApp({ render: () => h(component, props.value) })
      app.config.errorHandler = report
      for (const plugin of plugins) app.use(plugin)
      setup?.(app)
      const [provided, disconnect] = connect(region)
      const unsubscribe = region.subscribe(() => {
        props.value = region.props
      })
      app.provide(REGION, provided).mount(host)
      return () => {
        app.unmount()
        disconnect()
        unsubscribe()
      }
    },
  }
}
