type Positions = [x: number, y: number][]

const KEY = 'tightwire:scroll'
const REMEMBERED = 50

/** The window, then the containers that are marked. */
const scrollers = (): Element[] => [
  document.scrollingElement as Element,
  ...document.querySelectorAll('[wire\\:navigate\\:scroll]'),
]

/** Positions by page. They are also stored, because history outlives a reload. */
let saved: Map<string, Positions> | undefined

function all(): Map<string, Positions> {
  try {
    saved ??= new Map(JSON.parse(sessionStorage.getItem(KEY) ?? '[]'))
  } catch {
    saved = new Map()
  }
  return saved
}

export function saveScroll(page: string): void {
  all().delete(page)
  all().set(
    page,
    scrollers().map((el) => [el.scrollLeft, el.scrollTop]),
  )
  try {
    sessionStorage.setItem(KEY, JSON.stringify([...all()].slice(-REMEMBERED)))
  } catch {
    // They last in memory until the next reload.
  }
}

/** Puts a page back where it was, and says whether that is known. */
export function restoreScroll(page: string): boolean {
  const positions = all().get(page)
  for (const [i, el] of positions ? scrollers().entries() : []) {
    const [left, top] = positions?.[i] ?? []
    el.scrollTo({ left, top, behavior: 'instant' })
  }
  return !!positions
}

/** The element that the URL's fragment names. */
export function fragmentTarget(): HTMLElement | null {
  let name = location.hash.slice(1)
  try {
    name = decodeURIComponent(name)
  } catch {
    // It is not encoded text, and may be an id as it is.
  }
  return name ? (document.getElementById(name) ?? document.querySelector(`a[name="${CSS.escape(name)}"]`)) : null
}

/** The scroll positions inside persisted elements, which a browser without moveBefore loses. Returns what puts them back. */
export function holdPersistedScroll(): () => void {
  const held = [
    ...document.querySelectorAll(
      '[wire\\:persist] [wire\\:navigate\\:scroll],[wire\\:persist][wire\\:navigate\\:scroll]',
    ),
  ].map((el) => [el, el.scrollLeft, el.scrollTop] as const)
  return () => {
    for (const [el, left, top] of held) el.scrollTo({ left, top, behavior: 'instant' })
  }
}
