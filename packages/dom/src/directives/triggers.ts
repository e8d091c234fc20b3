import type { Remover } from '@tightwire/core/client'
import { page } from '../failures'
import { perform } from './evaluate'
import { type DirectiveContext, durationIn } from './registry'

const initialised = new WeakSet<Element>()

export function init(context: DirectiveContext): void {
  if (!initialised.has(context.el)) perform(context, context.directive.expression || '$refresh')
  initialised.add(context.el)
}

/** Polls of one interval share a timer, and so a request. */
const timers = new Map<number, { timer: ReturnType<typeof setInterval>; ticks: Set<() => void> }>()

function every(interval: number, tick: () => void): Remover {
  const ticks = timers.get(interval)?.ticks ?? new Set()
  const timer =
    timers.get(interval)?.timer ??
    setInterval(() => {
      for (const each of ticks) each()
    }, interval)
  timers.set(interval, { timer, ticks: ticks.add(tick) })
  return () => {
    ticks.delete(tick)
    if (ticks.size) return
    clearInterval(timer)
    timers.delete(interval)
  }
}

/** A hidden tab polls once in this many ticks. */
const BACKGROUND_RATE = 20

export function poll(context: DirectiveContext): void {
  const { el, directive, cleanup } = context
  const { modifiers, expression } = directive
  let skipped = 0
  const isInView = (): boolean => {
    const { top, bottom, left, right } = el.getBoundingClientRect()
    return bottom > 0 && top < innerHeight && right > 0 && left < innerWidth
  }
  cleanup(
    every(durationIn(modifiers, '', 2000), () => {
      if (!navigator.onLine || page.expired || (modifiers.includes('visible') && !isInView())) return
      if (document.hidden && !modifiers.includes('keep-alive') && ++skipped % BACKGROUND_RATE) return
      perform(context, expression || '$refresh', {}, { poll: true })
    }),
  )
}

/** `wire:intersect`, `wire:intersect:enter` and `wire:intersect:leave`. */
export function intersect(context: DirectiveContext): void {
  const { el, directive, cleanup } = context
  const { modifiers, argument, expression } = directive
  const after = (name: string): string[] =>
    modifiers.includes(name) ? modifiers.slice(modifiers.indexOf(name) + 1) : []
  const threshold = modifiers.includes('full')
    ? 0.99
    : modifiers.includes('half')
      ? 0.5
      : Number(after('threshold')[0] ?? 0) / 100
  const margins = after('margin')
  const end = margins.findIndex((each) => !/^-?\d+(px|%)?$/.test(each))
  const rootMargin =
    margins
      .slice(0, end < 0 ? 4 : end)
      .map((each) => each.replace(/\d$/, '$&px'))
      .join(' ') || '0px'
  let inside = false
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { isIntersecting, intersectionRatio } of entries) {
        const isInside = isIntersecting && intersectionRatio >= threshold
        if (isInside === inside) continue
        inside = isInside
        if (inside === (argument === 'leave')) continue
        perform(context, expression || '$refresh')
        if (modifiers.includes('once')) return observer.disconnect()
      }
    },
    { threshold, rootMargin },
  )
  observer.observe(el)
  cleanup(() => observer.disconnect())
}
