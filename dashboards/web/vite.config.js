export default {
  base: './',
  worker: { format: 'es' },
  build: { outDir: '../../dist/dashboards/web', emptyOutDir: true, assetsDir: '.', modulePreload: { polyfill: false } },
};
