// Runs ahead of deferred scripts. If the page's Alpine starts before Tightwire, it keeps Alpine out of the components
// until `$wire` exists and their server HTML has been noted.
document.addEventListener('alpine:init', () => {
  for (const el of document.querySelectorAll('[wire\\:snapshot]'))
    if (!window.Tightwire) Object.assign(el, { _x_ignore: true })
})
