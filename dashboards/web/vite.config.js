export default {
  base: './',
  build: { outDir: '../../dist/dashboards/web', emptyOutDir: true, assetsDir: '.', modulePreload: { polyfill: false } },
};
