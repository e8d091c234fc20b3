import type { RegionRenderer } from '@tightwire/core/client'
import type { Component } from 'vue'
import { appOf, type VueRegionOptions } from './app'

/**
 * Makes a Vue component a region, for `start({ regions })`. It gets the props that the template gives to `region()`.
 *
 * @example
 * start({ regions: { chart: vueRegion(Chart, { plugins: [i18n] }) } })
 */
export function vueRegion(component: Component, options: VueRegionOptions = {}): RegionRenderer {
  return {
    persist: options.persist,
    mount(host, region, report) {
      const app = appOf(component, options, region, report)
      app.mount(host)
      region.hydrated()
      return () => app.unmount()
    },
  }
}
