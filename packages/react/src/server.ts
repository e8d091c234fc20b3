import type { ServerRegion } from '@tightwire/core/client'
import { type ComponentType, createElement } from 'react'
import { renderToString } from 'react-dom/server'
import { type ReactRegionOptions, rootOf } from './root'

/**
 * Renders a React region on the server, for `createApp({ regions })`. Give it the options that `reactRegion` gets.
 *
 * @example
 * createApp({ regions: { board: reactServerRegion(Board) } })
 */
export function reactServerRegion<Props>(
  component: ComponentType<Props>,
  options: ReactRegionOptions = {},
): ServerRegion {
  const Root = rootOf(component, options)
  return { render: (region) => renderToString(createElement(Root, { region }), { identifierPrefix: region.idPrefix }) }
}
