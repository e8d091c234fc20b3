import { Html, stringify } from '../../html/template'
import type { Feature } from '../instance'

export const streaming: Feature = {
  scope: {
    signal: (instance) => instance.visit.signal,
    stream:
      ({ exchange, id }) =>
      async (target: string, content: unknown, { replace = false } = {}) => {
        const html = content instanceof Html
        await exchange.emit?.({
          stream: { id, target, content: html ? stringify(content) : `${content}`, html, replace },
        })
      },
  },
}
