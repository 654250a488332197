// pictures.js FOLDER: each state of the page, light and dark, at the size of a laptop.

import path from "node:path";
import { Bench, launch } from "./support.js";
import { tour } from "./tour.js";

const bench = new Bench(await launch());
try {
  await tour(bench, async (state) => {
    await bench.page.waitForTimeout(300);
    for (const colorScheme of ["dark", "light"]) {
      await bench.page.emulateMedia({ colorScheme });
      await bench.page.screenshot({ path: path.join(process.argv[2], `${state}-${colorScheme}.png`) });
    }
  });
} finally {
  await bench.stop();
  await bench.browser.close();
}
