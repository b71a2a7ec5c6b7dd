import { accessibilityFaults, testApp } from "inlay-mcp/testing";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { productId } from "../catalog/draft.ts";
import { loadSample, SAMPLE_PRODUCTS } from "../catalog/sample.ts";
import { saveCatalog } from "../catalog/save.ts";
import app from "../index.ts";

const server = await testApp(app);
afterAll(() => server.close());
const shopper = server.as(null);

async function open(options = {}, actor = shopper, id = "product-catalog") {
  const widget = await actor.mount(id, options);
  const { page, frame, events } = widget;
  onTestFinished(async () => {
    await page.close();
    expect(widget.problems()).toEqual([]);
  });
  return {
    ...widget,
    button: (name) => frame.getByRole("button", { name }),
    names: () => expect.poll(() => frame.locator(".name").allTextContents()),
    last: (type) => expect.poll(() => events.findLast((event) => event.type === type)?.text),
    accessible: async () => expect(await accessibilityFaults(frame.locator("body"))).toEqual([]),
  };
}

const save = (products) => saveCatalog(server.context, { currency: "EUR", products });

test("a shopper opens a product, chooses its options and adds it, and the model learns of the cart", async () => {
  await loadSample(server.context);
  const { frame, button, last, events, accessible } = await open({ host: "claude", locale: "de-DE" });
  await button("Stoneware Mug 18,00").click();
  await frame.getByLabel("Slate (unavailable)").check();
  expect(await button("Sold out").isDisabled()).toBe(true);
  await button("Back to products").click();
  await expect.poll(() => frame.locator(":focus").textContent()).toContain("Stoneware Mug");
  await accessible();

  await button("Pocket T-Shirt").click();
  await frame.getByLabel("XL").check();
  await frame.getByLabel("Slate").check();
  await frame.getByText("Only 3 left").waitFor();
  await frame.getByLabel("Quantity").fill("2");
  await button("Add to cart").click();
  await frame.getByText("Added Pocket T-Shirt, Slate, XL.").waitFor();
  expect(await frame.getByLabel("Quantity").getAttribute("max")).toBe("1");
  await accessible();

  await last("modelContext").toContain("cartId");
  const [cartId] = /cart_[\w-]+/.exec(events.findLast(({ type }) => type === "modelContext").text);
  expect((await shopper.call("show_cart", { cartId })).data.lines).toMatchObject([
    { variant: "Slate / XL", quantity: 2, unitPrice: 3000 },
  ]);
  await button("View cart (2)").click();
  await button("Check out").waitFor();
  await accessible();
});

test("an option that a variant leaves open must be chosen, and joins the cart that the model has", async () => {
  const shirt = {
    key: "shirt",
    title: "Shirt",
    options: [{ name: "Size", values: ["S", "M"] }],
    variants: [{ values: [""], price: 900 }],
  };
  await save([shirt, { key: "pin", title: "Pin", variants: [{ price: 100 }] }]);
  const [{ variantId }] = (await shopper.call("search_products", { query: "pin" })).data.products;
  const { cartId } = (await shopper.call("update_cart", { items: [{ variantId, quantity: 1 }] })).data;
  const { frame, button } = await open({ tool: "get_product", input: { id: productId(shirt), cartId } });
  await button("Add to cart").click();
  await frame.getByRole("radio", { name: "M" }).check();
  await button("Add to cart").click();
  await button("View cart (2)").waitFor();
  expect((await shopper.call("show_cart", { cartId })).data.lines).toMatchObject([
    { title: "Pin" },
    { variant: "M", quantity: 1 },
  ]);
});

test("fullscreen pages, searches, filters and sorts, and a picture that fails leaves its placeholder", async () => {
  const pins = Array.from({ length: 20 }, (_, n) => ({
    key: `${n}`,
    title: `Pin ${n}`,
    images: ["https://img.example.com/a.png"],
    variants: [{ price: 100 }],
  }));
  await save([...SAMPLE_PRODUCTS, ...pins]);
  const { frame, button, names, accessible } = await open({ host: "claude" });
  await button("Open fullscreen").click();
  // The inline list has the same button, which moves once the host has answered.
  await frame.getByRole("search").waitFor();
  await button("Show more").click();
  await names().toHaveLength(32);
  await button("Pin 19").scrollIntoViewIfNeeded();
  await expect
    .poll(() =>
      button("Pin 19")
        .locator("img")
        .evaluate((image) => image.complete && getComputedStyle(image).opacity),
    )
    .toBe("0");

  await frame.getByLabel("Category").selectOption("Plants");
  await frame.getByLabel("Sort by").selectOption("Highest price");
  await frame.getByLabel("In stock").check();
  await names().toEqual(["Terracotta Planter", "Houseplant Guide (PDF)"]);
  await accessible();
  await frame.getByLabel("Search products").fill("submarine");
  await frame.getByLabel("Search products").press("Enter");
  await button("Show all products").click();
  await names().toHaveLength(24);
  expect(await frame.getByLabel("Search products").inputValue()).toBe("");
});

test("the owner previews an upload, settles its ambiguous prices and imports it, then returns to the sample", async () => {
  await loadSample(server.context);
  const titles = async () =>
    (await shopper.call("search_products", {})).data.products.map(
      ({ title, priceText }) => `${title} ${priceText}`,
    );
  const { frame, button, accessible } = await open({ mode: "fullscreen" }, server, "catalog-import");
  const upload = (text) =>
    frame
      .locator("#file")
      .setInputFiles({ name: "list.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
  await upload("1,2\n3,4");
  await frame.getByText("no header above names and prices").waitFor();
  await button("Cancel").click();

  await upload("Name;Preis\n<b>Tisch</b>;1.200\nTasse;9,50");
  await frame.getByText('Row 2: The price "1.200" is ambiguous').waitFor();
  await accessible();
  await frame.getByLabel("Decimal mark").selectOption(",");
  await frame.getByLabel(/^Currency/).selectOption("EUR");
  await frame.getByRole("row", { name: "<b>Tisch</b> 1 €1,200.00" }).waitFor();
  expect(await titles()).toHaveLength(12);
  await button("Import 2 products").click();
  await frame.getByText("2 products and 2 variants in EUR, from list.csv").waitFor();
  expect(await titles()).toEqual(["<b>Tisch</b> €1,200.00", "Tasse €9.50"]);

  await button("Load sample").click();
  await button("Replace with the sample").click();
  await frame.getByText("The catalog now has 12 products.").waitFor();
  await accessible();
});
