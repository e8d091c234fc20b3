import './shared/styles.css'
import { start } from 'tightwire/dom'

// Each region, and its framework, is fetched by the first page that shows it.
const react = () => import('tightwire/react')
const vue = () => import('tightwire/vue')

start({
  regions: {
    'todos-react': async () => (await react()).reactRegion((await import('./todos/TodosReact')).TodosReact),
    'todos-vue': async () => (await vue()).vueRegion((await import('./todos/TodosVue.vue')).default),
    'sales-chart': async () => (await vue()).vueRegion((await import('./dashboard/SalesChart.vue')).default),
    'gallery-queue': async () => (await react()).reactRegion((await import('./gallery/Queue')).Queue),
    'contact-form': async () => (await react()).reactRegion((await import('./contacts/ContactForm')).ContactForm),
  },
})
