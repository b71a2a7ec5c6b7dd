import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { accessibilityFaults } from "../../server/testing/index.ts";
import { newPage, widgetIn } from "../support/browser.ts";
import { openShop } from "../support/shop.ts";
import { fetchStandIns, shopifyProduct, startShopify } from "../support/stores.ts";

const store = await startShopify();
const shop = await openShop({}, { fetchPublic: fetchStandIns });

async function visit(widget) {
  const page = await newPage();
  await page.goto(`${shop.url}/dashboard/${widget}`);
  const frame = widgetIn(page);
  const press = (name) => frame.getByRole("button", { name, exact: typeof name === "string" }).click();
  return { page, frame, press };
}

test("a store's address leads, through a search and a cart, to that store's filled checkout", async () => {
  store.products = [shopifyProduct(1, "Wool cap"), shopifyProduct(2, "Pin")];
  const owner = await visit("catalog-import");
  await owner.frame.getByLabel(/keep your Shopify/).fill(store.url);
  await owner.press("Read address");
  await owner.frame.getByText("mug: taken off sale").waitFor();
  await owner.press("Import 2 products");
  await owner.frame.getByText("Shoppers check out there.").waitFor();

  const { page, frame, press } = await visit("product-catalog");
  await press(/Wool cap/);
  await press("Add to cart");
  await press(/^View cart/);
  await press("Check out");
  const opened = page.context().waitForEvent("page");
  await press(/^Check out at 127/);
  expect(await frame.getByLabel("Email").count()).toBe(0);
  expect(await (await opened).getByRole("listitem").textContent()).toBe("1 × Wool cap Default Title");
  expect([...owner.page.errors, ...page.errors, ...(await shop.orders())]).toEqual([]);
});

test("the owner adds, edits, hides and exports products, and a sale made meanwhile is not undone", async () => {
  const { page, frame, press } = await visit("shop-products");
  await press("Add a product");
  await frame.getByLabel("Name", { exact: true }).fill("Jug");
  await frame.getByLabel("Price in USD").fill("1,000");
  await press("Add the product");
  await frame.getByText("is not an amount of USD").waitFor();
  await frame.getByLabel("Price in USD").fill("15,50");
  await press("Add the product");
  // A live update can show the row before the save ends, which closes whichever form is open.
  await frame.getByText("Jug is saved.").waitFor();
  await frame.getByRole("button", { name: /Jug.*No limit.*\$15\.50/ }).waitFor();

  await press(/^mug/);
  await frame.getByLabel("Name", { exact: true }).fill("Big mug");
  await (await shop.checkout({ mug: 2 })).sheet();
  await frame.getByText("3 to sell").waitFor();
  expect(await accessibilityFaults(frame.locator("body"))).toEqual([]);
  await press("Save");
  await frame.getByText("Big mug is saved.").waitFor();
  await frame.getByRole("button", { name: /Big mug.*3 to sell.*Low stock/ }).waitFor();

  await press(/^Jug/);
  await press("Hide from shoppers");
  await frame.getByText("Jug is hidden.").waitFor();
  expect((await shop.call("search_products")).data.products).toMatchObject([{ title: "Big mug" }]);
  const download = page.waitForEvent("download");
  await press("Export CSV");
  expect(readFileSync(await (await download).path(), "utf8")).toContain('"Jug","","15.50"');
  expect(page.errors).toEqual([]);
});

test("the owner sees a dispute, and erases the buyer once the order is finished", async () => {
  const sale = await shop.checkout();
  await sale.sheet();
  await shop.owner.call("fulfil_order", { id: sale.orderId });
  const dispute = shop.stripe.openDispute(shop.stripe.charges()[0].id);
  await shop.deliver();
  const { frame, press } = await visit("shop-orders");
  await press(/#1001.*Disputed/);
  await frame.getByText(/disputed \$20\.00 \(product not received\).*Answer at Stripe by/).waitFor();
  expect(await frame.getByRole("button", { name: /Erase|^Refund/ }).count()).toBe(0);
  shop.stripe.closeDispute(dispute.id, "won");
  await shop.deliver();
  await press("Erase details");
  await press("Erase the details");
  await frame.getByRole("button", { name: /Details erased.*\$20\.00/ }).waitFor();
  expect(await frame.getByText("buyer@example.com").count()).toBe(0);
});
