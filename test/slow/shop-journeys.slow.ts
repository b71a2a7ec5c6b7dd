import { readFileSync } from "node:fs";
import { afterEach, expect, test } from "vitest";
import { defaultSettings } from "../../server/apps/shop/settings/schema.ts";
import { createUploads } from "../../server/routes/preview/uploads.ts";
import { launchBrowser } from "../../server/testing/browser.ts";
import { accessibilityFaults } from "../../server/testing/index.ts";
import { mountInBrowser } from "../../server/testing/mount.ts";
import { widgetIn } from "../support/browser.ts";
import { connectClient } from "../support/clients.ts";
import { atEnd, inlay, ROOT, startServer, tempFolder } from "../support/server.ts";
import { startStripe } from "../support/stripe.ts";

// From an export to an order: the built server, the official MCP client, the Stripe SDK and Chromium.

const stripe = await startStripe();
const browser = await launchBrowser();
atEnd(stripe.close);
atEnd(() => browser.close());

const cwd = tempFolder();
const file = `${ROOT}/test/fixtures/shop/orders-export.csv`;
async function importFile(path) {
  const { code, stderr } = await inlay(["shop", "import", path, "--currency", "USD"], {
    cwd,
    env: { APPS: "shop" },
  });
  if (code) throw new Error(stderr);
}
await importFile(file);
let server = await startServer({ cwd, env: { APPS: "shop", ...stripe.env } });
const client = await connectClient("2026", server.url);
const { tools } = await client.listTools();
const data = async (name, args) => (await client.call(name, args)).structuredContent;

async function visit(url) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
  await page.goto(url);
  return page;
}
afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));

const button = (scope, name) => scope.getByRole("button", { name, exact: typeof name === "string" });
const charged = () => stripe.charges().map(({ amount }) => amount);

/** Shows what the model's call of a tool would show. */
async function show(name, input, conditions = {}, strip = false) {
  const readResource = (uri) => client.readResource({ uri });
  const [resource] = (await readResource(tools.find((tool) => tool.name === name)._meta.ui.resourceUri))
    .contents;
  const result = { ...(await client.call(name, input)), ...(strip && { _meta: undefined }) };
  const callTool = (tool, args) => client.call(tool, args);
  const uploads = createUploads();
  return mountInBrowser(browser, {
    title: name,
    conditions,
    resource,
    tools,
    input,
    result,
    callTool,
    readResource,
    uploads,
  });
}

async function apronCart() {
  const { products } = await data("search_products", { query: "apron" });
  const found = await data("get_product", { id: products[0].id });
  const [variantId] = /variant_\w+/.exec(JSON.stringify(found));
  return (await data("update_cart", { items: [{ variantId, quantity: 1 }] })).cartId;
}

async function giveAddress(frame) {
  const typed = {
    Email: "buyer@example.com",
    "Full name": "Test Buyer",
    Address: "1 Test Street",
    City: "Davis",
  };
  for (const [label, text] of Object.entries(typed))
    await frame.getByLabel(label, { exact: true }).fill(text);
  await frame.getByRole("combobox", { name: "State", exact: true }).selectOption("California");
  await frame.getByLabel("Postal code").fill("95616");
  await button(frame, "Continue").click();
  await button(frame, "Change").waitFor();
}

async function checkOut(conditions, strip) {
  const shown = await show("start_checkout", { cartId: await apronCart() }, conditions, strip);
  await giveAddress(shown.frame);
  return shown;
}

/** Follows the link that the widget asked its host to open, as ChatGPT would. */
async function follow({ events }) {
  await expect.poll(() => events.some(({ type }) => type === "link")).toBe(true);
  return visit(`${events.findLast(({ type }) => type === "link").url}?redirectUrl=https://chatgpt.com/c/1`);
}

const placed = (scope) => scope.getByRole("heading", { name: /Order \d+ is placed/ }).waitFor();

test("the owner sets shipping, tax and a code in the dashboard", async () => {
  const frame = widgetIn(await visit(`${server.url}/dashboard/shop-settings`));
  await frame.getByLabel("Shop name").fill("Test Shop");
  await frame.getByLabel("Countries you sell to").fill("us, Canada");
  await frame.getByLabel("Price (USD)").fill("5,000");
  await button(frame, "Save").click();
  await frame.getByText("“5,000” is not an amount of USD").waitFor();
  await frame.getByLabel("Price (USD)").fill("5,00");
  await button(frame, "Add a tax rate").click();
  const rate = frame.getByRole("group", { name: "tax rate 1" });
  await rate.getByLabel("Country").selectOption("United States");
  await rate.getByRole("combobox", { name: "State or province" }).selectOption("California");
  await rate.getByLabel("Rate (%)").fill("10");
  await button(frame, "Add a discount code").click();
  await frame.getByRole("textbox", { name: "Code" }).fill("tenoff");
  await frame.getByLabel("Value").fill("10");
  await frame.getByLabel("Terms").fill("https://example.com/terms");
  await button(frame, "Save").click();
  await frame.getByText("Saved", { exact: true }).waitFor();
  expect(await frame.getByLabel("Countries you sell to").inputValue()).toBe("US, CA");
  expect(await accessibilityFaults(frame.locator("body"))).toEqual([]);
});

test("from the cart to Stripe's page and back, the widget notices that it was paid", async () => {
  const shown = await show("show_cart", { cartId: await apronCart() });
  const { frame } = shown;
  await button(frame, /One more/).click();
  await frame.getByText("2 items").waitFor();
  await button(frame, "Check out").click();
  await giveAddress(frame);
  await frame.getByLabel("Discount code").fill("tenoff");
  await button(frame, "Apply").click();
  await frame.getByText("Code TENOFF applied").waitFor();
  await frame.getByLabel("Secure payment page").check();
  // 69.00 − 6.90 + 5.00 + 6.21
  await button(frame, "Pay $73.31").click();

  const tab = await follow(shown);
  await tab.getByRole("heading", { name: "7331 usd" }).waitFor();
  await tab.getByLabel("Save my card").check();
  await button(tab, "Pay").click();
  await placed(tab);
  expect(await tab.getByRole("link", { name: "Back to the chat" }).getAttribute("href")).toBe(
    "https://chatgpt.com/c/1",
  );
  expect(await accessibilityFaults(tab.locator("body"))).toEqual([]);
  await placed(frame);
  expect(new Set(await stripe.deliver(`${server.url}/apps/shop/stripe`))).toEqual(new Set([200]));

  const told = () => shown.events.flatMap(({ type, text }) => (type === "modelContext" ? text : [])).join();
  await expect.poll(told).toContain("Order 1001 is placed");
  expect(told()).not.toMatch(/Test Buyer|example\.com|Test Street/);
  expect([charged(), shown.problems()]).toEqual([[7331], []]);
});

test("a saved card is charged once on a double click, in a host that strips _meta", async () => {
  const { frame, problems } = await checkOut({ host: "claude" }, true);
  expect(await frame.getByLabel("Visa ending in 4242").isChecked()).toBe(true);
  await button(frame, "Pay $42.95").dblclick();
  await placed(frame);
  expect([charged(), problems()]).toEqual([[7331, 4295], []]);
});

test("a saved card that needs authentication falls back to Stripe's page", async () => {
  stripe.all("payment_method")[0].behaviour = "3ds";
  const shown = await checkOut({ host: "spec" });
  await button(shown.frame, "Pay $42.95").click();
  await shown.frame.getByText("Your bank wants to confirm").waitFor();
  await button(shown.frame, "Pay $42.95").click();
  await button(await follow(shown), "Pay").click();
  await placed(shown.frame);
  expect(charged()).toEqual([7331, 4295, 4295]);
});

test("ChatGPT's sheet shows a decline and a challenge, can be cancelled, and then pays", async () => {
  const { page, frame, remount, problems } = await checkOut();
  const openSheet = async () => {
    await frame.getByLabel("Pay in ChatGPT").check();
    await button(frame, "Pay $42.95").click();
  };
  await openSheet();
  await button(page, /declined/).click();
  await page.getByText("The card was declined").waitFor();
  await button(page, /3-D Secure/).click();
  await page.getByText("Your bank wants to confirm").waitFor();
  await button(page, "Cancel").click();
  await expect.poll(() => frame.getByLabel("Secure payment page").isChecked()).toBe(true);
  await openSheet();
  await button(page, "Pay").click();
  await placed(frame);
  // A reopened chat replays the result from before the payment.
  await remount();
  await placed(frame);
  expect([charged(), problems()]).toEqual([[7331, 4295, 4295, 4295], []]);
});

test("on a phone the pay button is in view, and a new price is shown instead of charged", async () => {
  const { frame, update } = await checkOut({ width: "phone" });
  await update({ locale: "de-DE" });
  await button(frame, /Pay 42,95/).waitFor();
  expect(await frame.locator("html").evaluate((root) => root.scrollWidth - root.clientWidth)).toBe(0);
  await expect
    .poll(() => frame.locator("#pay").evaluate((pay) => innerHeight - pay.getBoundingClientRect().bottom))
    .toBeGreaterThan(0);
  expect(await accessibilityFaults(frame.locator("body"))).toEqual([]);

  // The widget reads the price again when the pointer comes in, so it has to be there already.
  await button(frame, /Pay 42,95/).hover();
  const dearer = tempFolder({ "a.csv": readFileSync(file, "utf8").replace("34.50", "40.00") });
  await importFile(`${dearer}/a.csv`);
  stripe.requests.length = 0;
  await button(frame, /Pay 42,95/).click();
  await frame.getByText("The order has changed").waitFor();
  await button(frame, /Pay 49,00/).waitFor();
  expect(stripe.requests).not.toContain("POST /payment_intents");
});

test("the preview pays and refunds without a request to Stripe", async () => {
  stripe.requests.length = 0;
  const checkout = widgetIn(await visit(`${server.url}/preview/checkout`));
  await button(checkout, /^Pay \$/).click();
  await placed(checkout);
  const orders = widgetIn(await visit(`${server.url}/preview/shop-orders`));
  await button(orders, /#1000/).click();
  await button(orders, "Cancel order").click();
  await button(orders, "Cancel the order").click();
  await button(orders, /#1000.*Refunded.*Cancelled/).waitFor();
  expect(stripe.requests).toEqual([]);
});

test("with no Stripe key our own page takes the order, which the dashboard shows at once", async () => {
  server = await server.restart("SIGTERM", { STRIPE_SECRET_KEY: "" });
  const orders = widgetIn(await visit(`${server.url}/dashboard/shop-orders`));
  await button(orders, /#1004/).waitFor();
  const shown = await checkOut();
  await shown.frame.getByText(defaultSettings("USD").payLater).waitFor();
  await button(shown.frame, "Continue to place the order").click();
  const tab = await follow(shown);
  expect(await accessibilityFaults(tab.locator("body"))).toEqual([]);
  await button(tab, "Order and pay $49.00 later").click();
  await tab.getByRole("link", { name: "Back to the chat" }).waitFor();
  await placed(shown.frame);
  await button(orders, /#1005.*Unpaid/).waitFor();
});

test("the owner marks an order paid, fulfils it, refunds part of it and exports it", async () => {
  const page = await visit(`${server.url}/dashboard/shop-orders`);
  const frame = widgetIn(page);
  await frame.getByLabel("Search orders").fill("1005");
  await button(frame, /#1004/).waitFor({ state: "detached" });
  await button(frame, /#1005/).click();
  await button(frame, "Mark as paid").click();
  await button(frame, "Refund").click();
  await frame.getByLabel("Amount in USD").fill("5");
  await button(frame, "Refund this amount").click();
  await button(frame, "Fulfil").click();
  await frame.getByLabel("Tracking number").fill("T1");
  expect(await accessibilityFaults(frame.locator("body"))).toEqual([]);
  await button(frame, "Mark as fulfilled").click();
  await button(frame, /#1005.*Partly refunded.*Fulfilled/).waitFor();

  const [download] = await Promise.all([page.waitForEvent("download"), button(frame, "Export CSV").click()]);
  const rows = Buffer.concat(await (await download.createReadStream()).toArray())
    .toString()
    .trim()
    .split("\r\n");
  expect(rows.slice(1)).toEqual([expect.stringMatching(/^"1005",.*"49.00","5.00",.*"T1",.*"APR-S"/)]);
  expect(server.stdout + server.stderr).not.toMatch(/Test Buyer|buyer@example/);
});
