import type { Region } from '@tightwire/core/client'
import { type ComponentType, createElement, type ReactNode, useEffect, useSyncExternalStore } from 'react'
import { RegionContext } from './use-wire'

export interface ReactRegionOptions {
  /** Wraps the component in your providers. They can use `useWire()` too. */
  wrapper?: ComponentType<{ children: ReactNode }>
  /** `false` keeps this region from saving anything in the browser. */
  persist?: boolean
}

/** The top of a region's tree, which is the same on the server and in the browser. */
export function rootOf<Props>(
  component: ComponentType<Props>,
  { wrapper }: ReactRegionOptions,
): ComponentType<{ region: Region }> {
  return function Root({ region }) {
    const readProps = (): object => region.props
    const content = createElement(
      component as ComponentType,
      useSyncExternalStore(region.subscribe, readProps, readProps),
    )
    useEffect(() => region.hydrated(), [region])
    return createElement(
      RegionContext.Provider,
      { value: region },
      wrapper ? createElement(wrapper, null as never, content) : content,
    )
  }
}
