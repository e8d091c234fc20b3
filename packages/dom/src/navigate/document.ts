import { peek } from '@tightwire/core/client'
import { attributesOf, setAttribute } from '../elements'
import { servedHead } from '../extras'
import { move } from '../morph/morph'
import { client } from '../runtime'
import { mutate } from '../tree'

/** A page that is not on the screen. */
export interface Page {
  head: Element[]
  body: HTMLElement
  attributes: ReadonlyMap<string, string>
  title: string
  /** The tag of the user that its components were made for. It is `null` if it has none. */
  user: string | undefined | null
  /** It has been shown before, so its body's scripts have run. */
  shown?: boolean
}

const signatureOf = (el: Element): string => el.outerHTML.replace(/ nonce="[^"]*"/, '')

let head: Element[] | undefined
/** The head's elements that are the current page's. Vite's styles are there before the page starts, and are no page's. */
const currentHead = (): Element[] => head ?? servedHead.filter((el) => !el.hasAttribute('data-vite-dev-id'))

/** The scripts that have run and must not run again: those of the head, and those marked `data-navigate-once`. */
const ran = new Set<string>()
export function noteScripts(): void {
  for (const script of document.querySelectorAll('head script, script[data-navigate-once]'))
    ran.add(signatureOf(script))
}

/**
 * Parses a page. The document keeps the policy that it was loaded with, so what has the response's nonce is given the
 * document's, and what only claims the document's loses it.
 */
export function parsePage(html: string, header: string): Page {
  const ours = document.querySelector<HTMLElement>('script[nonce]')?.nonce
  const policy = header || (/<meta[^>]+content-security-policy[^>]*>/i.exec(html)?.[0] ?? '')
  const nonces = [...policy.matchAll(/nonce-([\w+/=-]+)/g)].map((match) => match[1])
  const text = ours
    ? html.replace(
        /(\snonce\s*=\s*["']?)([\w+/=-]+)/gi,
        (_, start, nonce) => start + (nonces.includes(nonce) ? ours : 'none'),
      )
    : html
  const parsed = new DOMParser().parseFromString(text, 'text/html')
  // Under strict-dynamic the browser would run any script that we add, so the check is ours to make.
  if (ours && nonces.length && policy.includes('strict-dynamic')) {
    for (const script of parsed.querySelectorAll('script'))
      if (script.getAttribute('nonce') !== ours && isCode(script)) script.remove()
  }
  // A parser without scripting reads these as markup, which would then take effect.
  for (const el of parsed.querySelectorAll('noscript')) el.remove()
  const snapshot = parsed.querySelector('[wire\\:snapshot]')?.getAttribute('wire:snapshot')
  return {
    head: [...parsed.head.children],
    body: parsed.body,
    attributes: attributesOf(parsed.documentElement),
    title: parsed.title,
    user: snapshot ? peek(snapshot).user : null,
  }
}

const isCode = (script: HTMLScriptElement): boolean => !/json|template/.test(script.type)

export function currentPage(): Page {
  const [component] = client.components.values()
  return {
    head: currentHead(),
    body: document.body,
    attributes: attributesOf(document.documentElement),
    title: document.title,
    user: component ? component.data.user : null,
    shown: true,
  }
}

/** Whether a page needs a tracked asset that differs from ours, as it does after a deploy. */
export function hasNewAssets(page: Page): boolean {
  const tracked = (elements: Iterable<Element>): string[] =>
    [...elements]
      .filter((el) => el.hasAttribute('data-navigate-track'))
      .map((el) => `${el.getAttribute('src') ?? el.getAttribute('href')}`)
  const ours = tracked(document.querySelectorAll('[data-navigate-track]'))
  return (
    ours.length > 0 &&
    tracked([...page.head, ...page.body.querySelectorAll('script')]).some((url) => !ours.includes(url))
  )
}

const loaded = (el: Element): Promise<unknown> =>
  new Promise((resolve) => {
    for (const type of ['load', 'error']) el.addEventListener(type, resolve)
  })

/** A copy of a parsed script that will run, and a promise for when it has, unless nothing need wait for it. */
function revive(script: HTMLScriptElement): [HTMLScriptElement, Promise<unknown> | undefined] {
  const copy = Object.assign(document.createElement('script'), {
    text: script.text,
    async: script.hasAttribute('async'),
  })
  for (const [name, value] of attributesOf(script)) copy.setAttribute(name, value)
  copy.nonce = script.nonce || (script.getAttribute('nonce') ?? '')
  const blocks =
    script.hasAttribute('src') &&
    !script.hasAttribute('async') &&
    !script.noModule &&
    /^$|javascript|module/.test(script.type)
  return [copy, blocks ? loaded(copy) : undefined]
}

/** Style sheets that were added ahead of a swap. They go at the next swap if their visit was given up. */
const early: Element[] = []

/** Scripts that are still loading. A later visit that needs one waits for it too. */
const loading = new Map<string, Promise<unknown> | undefined>()

/** Adds the scripts and style sheets that a page needs, and waits for them. Returns the elements that will be its head. */
export async function prepareHead(page: Page): Promise<Element[]> {
  const present = new Map([...document.head.children].map((el) => [signatureOf(el), el]))
  const elements: Element[] = []
  const sheets: unknown[] = []
  for (const el of page.head) {
    const signature = signatureOf(el)
    if (el instanceof HTMLScriptElement && isCode(el)) {
      if (!ran.has(signature)) {
        const [copy, done] = revive(el)
        ran.add(signature)
        loading.set(signature, done)
        document.head.append(copy)
      }
      await loading.get(signature)
    } else if (present.has(signature) || el.localName !== 'title') {
      const kept = present.get(signature) ?? el
      elements.push(kept)
      if (present.has(signature) || !el.matches('link[rel=stylesheet][href]:not([disabled])')) continue
      sheets.push(loaded(el))
      document.head.append(el)
      early.push(el)
    }
  }
  await Promise.all(sheets)
  return elements
}

/** What stays in the head. The styles of components and regions load once, and a later render may need them again. */
const LASTING = 'script:not([type*=json]),title,[data-wire-asset]'

/** Puts a page on the screen. Elements with `wire:persist` are carried over, if they are the same user's. */
export function swap(page: Page, elements: Element[], persist: boolean): void {
  const old = document.body
  for (const el of [...currentHead(), ...early.splice(0)])
    if (!elements.includes(el) && !el.matches(LASTING)) el.remove()
  for (const el of elements) if (!document.head.contains(el)) document.head.append(el)
  head = elements
  document.title = page.title
  for (const name of ['lang', 'dir']) setAttribute(document.documentElement, name, page.attributes.get(name) ?? null)
  mutate(() => {
    old.after(page.body)
    for (const copy of persist ? page.body.querySelectorAll('[wire\\:persist]') : []) {
      const live = old.querySelector(`[wire\\:persist="${CSS.escape(copy.getAttribute('wire:persist') ?? '')}"]`)
      if (!live) continue
      // The two change places, so the old page has one of its own if it is shown again.
      const [parent, next] = [live.parentNode as Node, live.nextSibling]
      move(copy.parentNode as Node, live, copy)
      parent.insertBefore(copy, next)
    }
    old.remove()
  })
}

/** Runs a new body's scripts in order. */
export async function runBodyScripts(scripts: HTMLScriptElement[]): Promise<void> {
  for (const script of scripts) {
    const signature = signatureOf(script)
    if (!script.isConnected || !isCode(script) || (script.hasAttribute('data-navigate-once') && ran.has(signature)))
      continue
    if (script.hasAttribute('data-navigate-once')) ran.add(signature)
    const [copy, done] = revive(script)
    mutate(() => script.replaceWith(copy))
    if (done) await done
  }
}
