import type { RegionRenderer } from '@tightwire/core/client'
import { Component, type ComponentType, createElement, type ReactNode } from 'react'
import { flushSync } from 'react-dom'
import { createRoot, hydrateRoot } from 'react-dom/client'
import { type ReactRegionOptions, rootOf } from './root'

class Boundary extends Component<{ report: (error: unknown) => void; children?: ReactNode }> {
  override state = { failed: false }

  static getDerivedStateFromError = (): object => ({ failed: true })

  override componentDidCatch(error: unknown): void {
    this.props.report(error)
  }

  override render(): ReactNode {
    return this.state.failed ? null : this.props.children
  }
}

/**
 * Makes a React component a region, for `start({ regions })`. It gets the props that the template gives to `region()`.
 *
 * @example
 * start({ regions: { board: reactRegion(Board, { wrapper: StrictMode }) } })
 */
export function reactRegion<Props>(component: ComponentType<Props>, options: ReactRegionOptions = {}): RegionRenderer {
  const Root = rootOf(component, options)
  return {
    persist: options.persist,
    hydratesOnEvents: true,
    mount(host, region, report) {
      const tree = createElement(Boundary, { report }, createElement(Root, { region }))
      const root = region.hydrating
        ? hydrateRoot(host, tree, { identifierPrefix: region.idPrefix, onRecoverableError: report })
        : createRoot(host)
      // Rendered at once, so that the first paint has it.
      if (!region.hydrating) flushSync(() => root.render(tree))
      return () => root.unmount()
    },
  }
}
