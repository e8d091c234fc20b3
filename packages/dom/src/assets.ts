import type { Asset, ClientComponent, Remover, Script } from '@tightwire/core/client'
import { client, guarded, hooks, reportAt } from './runtime'

/** What has been asked for, by URL. It outlives navigation, so nothing loads twice. */
const requested = new Map<string, Promise<unknown>>()

function addElement({ url, type, integrity, owner }: Asset): Promise<unknown> {
  const isStyle = type === 'style'
  const address = new URL(url, document.baseURI).href
  const present = [...document.querySelectorAll<HTMLLinkElement & HTMLScriptElement>('link[rel=stylesheet],script')]
  // If it was added here, it may still be on its way.
  if (present.some((el) => (el.href || el.src) === address)) return requested.get(url) ?? Promise.resolve()
  const el = document.createElement(isStyle ? 'link' : 'script')
  const attributes = {
    ...(isStyle ? { rel: 'stylesheet', href: url, 'data-wire-asset': owner ?? '' } : { src: url }),
    ...(type === 'module' && { type }),
    ...(integrity && { integrity, crossorigin: 'anonymous' }),
  }
  for (const [name, value] of Object.entries(attributes)) el.setAttribute(name, value)
  el.nonce = document.querySelector<HTMLElement>('script[nonce]')?.nonce ?? ''
  // They are fetched side by side, and run in order.
  if (el instanceof HTMLScriptElement) el.async = false
  return new Promise((resolve, reject) => {
    el.onload = () => {
      // After a deploy, a component's new style sheet takes the place of its old one.
      for (const old of present) if (owner && old.dataset.wireAsset === owner) old.remove()
      resolve(el)
    }
    el.onerror = () => {
      el.remove()
      reject(new Error(`Could not load ${url}.`))
    }
    document.head.append(el)
  })
}

function load(asset: Asset): Promise<unknown> {
  const { url, type, owner } = asset
  if (owner && type === 'module') return import(/* @vite-ignore */ /* webpackIgnore: true */ url)
  // A style sheet is looked for each time, as it may have been replaced.
  const loading = (type !== 'style' && requested.get(url)) || addElement(asset)
  requested.set(url, loading)
  loading.catch(() => requested.delete(url))
  return loading
}

/** The assets that each component was last set up with, and what undoes its scripts. */
const running = new WeakMap<ClientComponent, { urls: string; stop: Remover }>()

async function setUp(component: ClientComponent): Promise<void> {
  const { assets = [] } = component.meta
  const urls = `${assets.map(({ url }) => url)}`
  if (component.stopped || (running.get(component)?.urls ?? '') === urls) return
  running.get(component)?.stop()
  const { el, $wire } = component
  const cleanups: Remover[] = []
  let isOver = false
  const cleanup = (run: Remover): void => void (isOver ? run() : cleanups.push(run))
  const stop = component.own(() => {
    isOver = true
    running.delete(component)
    for (const run of cleanups.splice(0).reverse()) guarded(el, run)
  })
  running.set(component, { urls, stop })
  try {
    const loaded = await Promise.all(assets.map(load))
    const scripts = assets.flatMap(({ owner, type }, i) =>
      owner && type === 'module' ? (loaded[i] as { default: Script[] }).default : [],
    )
    for (const script of scripts) if (!isOver) await script({ $wire, el, cleanup })
  } catch (error) {
    reportAt(el, error)
  }
}

/** Loads what components declare with `.style()`, `.script()` and `.assets()`, and runs their scripts. */
export function install(): Remover[] {
  for (const component of client.components.values()) setUp(component)
  return [hooks.on('effect', ({ component }) => void setUp(component))]
}
