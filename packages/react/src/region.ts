import type { Region, RegionRenderer } from '@tightwire/core/client'
import { Component, type ComponentType, createElement, type ReactNode, useSyncExternalStore } from 'react'
import { flushSync } from 'react-dom'
import { createRoot } from 'react-dom/client'
import { RegionContext } from './use-wire'

export interface ReactRegionOptions {
  /** Wraps the component in your providers. They can use `useWire()` too. */
  wrapper?: ComponentType<{ children: ReactNode }>
  /** `false` keeps this region from saving anything in the browser. */
  persist?: boolean
}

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
export function reactRegion<Props>(
  component: ComponentType<Props>,
  { wrapper, persist }: ReactRegionOptions = {},
): RegionRenderer {
  function Root({ region }: { region: Region }): ReactNode {
    const content = createElement(
      component as ComponentType,
      useSyncExternalStore(region.subscribe, () => region.props),
    )
    return createElement(
      RegionContext.Provider,
      { value: region },
      wrapper ? createElement(wrapper, null as never, content) : content,
    )
  }
  return {
    persist,
    mount(host, region, report) {
      const root = createRoot(host)
      // Rendered at once, so that the first paint has it.
      flushSync(() => root.render(createElement(Boundary, { report }, createElement(Root, { region }))))
      return () => root.unmount()
    },
  }
}
