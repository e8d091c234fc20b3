import type { ServerRegion } from '@tightwire/core/client'
import type { Component } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { appOf, type VueRegionOptions } from './app'

/**
 * Renders a Vue region on the server, for `createApp({ regions })`. Give it the options that `vueRegion` gets.
 *
 * @example
 * createApp({ regions: { chart: vueServerRegion(Chart) } })
 */
export function vueServerRegion(component: Component, options: VueRegionOptions = {}): ServerRegion {
  return {
    // Vue hands an error to the app and renders on, which would leave half a region.
    render: (region) =>
      new Promise((resolve, reject) => renderToString(appOf(component, options, region, reject)).then(resolve, reject)),
  }
}
