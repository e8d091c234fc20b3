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
      // On the server Vue writes a select's value as an attribute, which selects nothing, and hydrating leaves it so.
      if (region.hydrating) {
        for (const select of host.querySelectorAll<HTMLSelectElement>('select[value]:not([multiple])'))
          select.value = select.getAttribute('value') as string
      }
      app.mount(host)
      region.hydrated()
      return () => app.unmount()
    },
  }
}
