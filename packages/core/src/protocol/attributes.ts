/** Whether following or loading a URL could run script. Browsers ignore control characters in a scheme. */
export const isScriptUrl = (url: string): boolean =>
  /^(javascript:|vbscript:|data:(?!(image\/(?!svg)|audio\/|video\/|font\/)))/i.test(url.replace(/[\0- ]/g, ''))

/** What stands in for a script URL. */
export const BLOCKED_URL = 'about:invalid#blocked'

export const URL_ATTRIBUTE =
  /^(href|src|srcset|action|formaction|poster|cite|data|ping|background|manifest|xlink:href)$/

/** Attributes that are on by being present. */
export const BOOLEAN_ATTRIBUTE =
  /^(allowfullscreen|async|autofocus|autoplay|checked|controls|default|defer|disabled|(form)?novalidate|hidden|inert|ismap|itemscope|loop|multiple|muted|nomodule|open|playsinline|readonly|required|reversed|selected)$/

/** Attributes in which `false` is a value to write out, and not a reason to leave the attribute off. */
export const SPELLS_FALSE = /^(aria-.*|contenteditable|draggable|spellcheck|value)$/

/** Attributes whose value the browser runs or parses as HTML. */
export const CODE_ATTRIBUTE = /^(on[a-z]{3,}|srcdoc)$/
