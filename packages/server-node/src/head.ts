import { type Html, html } from '@tightwire/core'
import { type Asset, own } from '@tightwire/core/client'
import type { Mounted } from '@tightwire/core/host'
import { entries } from '#browser-files'
import type { Needs } from './bundle'
import type { AppOptions } from './options'

/** What a mount needs in the head of its page. */
export type Uses = Pick<Mounted, 'assets' | 'regions'>

/** A style sheet is there for the first paint. A script is only fetched: the component runs it when it starts. */
function assetTag({ url, type, integrity, owner = '' }: Asset, nonce?: string): Html {
  const cors = integrity && 'anonymous'
  if (type === 'style')
    return html`<link rel="stylesheet" href="${url}" data-wire-asset="${owner}" integrity="${integrity}" crossorigin="${cors}" nonce="${nonce}">`
  const [rel, as] = type === 'module' ? ['modulepreload'] : ['preload', 'script']
  return html`<link rel="${rel}" href="${url}" as="${as}" integrity="${integrity}" crossorigin="${cors}" nonce="${nonce}">`
}

const assetsIn = ({ modules, styles }: Needs): Asset[] => [
  ...styles.map((url): Asset => ({ url, type: 'style' })),
  ...modules.map((url): Asset => ({ url, type: 'module' })),
]

/** The tags that load Tightwire, and what the page's components and regions need. */
export function headTags(base: string, options: AppOptions, uses: readonly Uses[], nonce?: string): Html {
  const { entry, alpine } = options
  const bundle = options.bundle?.['~bundle']
  const scripts = bundle?.entries ?? [entry ?? `${base}/${alpine ? entries.alpine : entries.script}`]
  const needs = [
    bundle?.shared,
    ...uses.flatMap(({ regions }) => regions.map((name) => own<Needs>(bundle?.regions, name))),
  ]
  const assets = [...needs.flatMap((each) => (each ? assetsIn(each) : [])), ...uses.flatMap((each) => each.assets)]
  const links = [...new Map(assets.map((asset) => [asset.url, asset])).values()].map((asset) => assetTag(asset, nonce))
  const wait = alpine && html`<script src="${`${base}/${entries['alpine-wait']}`}" nonce="${nonce}"></script>`
  const modules = scripts.map(
    (src) => html`<script type="module" src="${src}" nonce="${nonce}" data-navigate-once data-navigate-track></script>`,
  )
  return html`<link rel="stylesheet" href="${`${base}/${entries.styles}`}" nonce="${nonce}">${links}${wait}${modules}`
}
