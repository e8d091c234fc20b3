import type { Bus } from '@tightwire/core'

/** The default bus, which reaches this process only. */
export function memoryBus(): Bus {
  const channels = new Map<string, Set<(message: string) => void>>()
  return {
    async publish(channel, message) {
      for (const listener of channels.get(channel) ?? []) listener(message)
    },
    async subscribe(channel, listener) {
      const listeners = channels.get(channel) ?? new Set()
      channels.set(channel, listeners.add(listener))
      return () => {
        if (listeners.delete(listener) && !listeners.size) channels.delete(channel)
      }
    },
  }
}
