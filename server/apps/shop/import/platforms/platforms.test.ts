import { expect, test } from "vitest";
import { variantTitle } from "../../catalog/draft.ts";
import { readCatalog } from "../read-for-tests.ts";

async function read(text, format) {
  const result = await readCatalog(text);
  expect(result.format).toBe(format);
  const lines = result.products.flatMap(({ title, variants }) =>
    variants.map((one) => {
      const price = one.compareAt ? `${one.price} was ${one.compareAt}` : one.price;
      return [
        title,
        variantTitle(one),
        price,
        `${one.stock ?? "any"}${one.sharesStock ? " shared" : ""}`,
      ].join("|");
    }),
  );
  return { ...result, lines, left: result.skipped.map(({ row }) => row), notes: result.notes.join("\n") };
}

test("Squarespace: a sale price counts only while its sale is on, and untitled rows are variants", async () => {
  const { lines, left, products } = await read(
    `Product ID [Non Editable],Variant ID [Non Editable],Product Type [Non Editable],Title,Option Name 1,Option Value 1,Price,Sale Price,On Sale,Stock,Categories,Visible,Hosted Image URLs
a,a1,PHYSICAL,Lamp,Shade,Linen,173.99,104.00,No,Unlimited,"/home/table-lamps, /gifts",Yes,https://example.com/1.jpg https://example.com/2.jpg
,a2,,,Shade,Silk,190.00,150.00,Yes,0,,,
b,b1,PHYSICAL,Rug,Size,S,50.00,0.00,No,3,,No,
,b2,,,Size,L,70.00,0.00,No,3,,,
c,c1,SERVICE,Fitting,,,20.00,0.00,No,4,,Yes,`,
    "Squarespace",
  );
  expect(lines).toEqual(["Lamp|Linen|17399|any", "Lamp|Silk|15000 was 19000|0", "Fitting||2000|4"]);
  expect(left).toEqual([4, 5]);
  expect(products).toMatchObject([
    { categories: ["Home > Table lamps", "Gifts"], images: { length: 2 }, options: [{ name: "Shade" }] },
    { variants: [{ ships: false }] },
  ]);
});

test("Square: what is archived, hidden or priced at the till is left out, and locations add up", async () => {
  const { lines, left, products, notes } = await read(
    `Token,Item Name,Variation Name,Categories,Square Online Item Visibility,Price,Online Sale Price,Archived,Sellable,Enabled Quay,Current Quantity Quay,New Quantity Quay,Price Quay,Enabled Mill,Current Quantity Mill,New Quantity Mill,Price Mill
0,Jam,Regular,,visible,3.00,,Y,,Y,9,,,Y,9,,
1,Jam,Plum,Food (ABCDEFGHIJKLMNOPQRSTUVWX),visible,5.00,4.00,N,,Y,2,,,Y,3,7,
2,Jam,Fig,,visible,6.00,,N,,Y,-4,,6.50,N,8,,
3,Bag,Regular,,visible,2.00,,N,,Y,,,,Y,,,
4,Tip,Regular,,visible,variable,,N,,Y,,,,Y,,,
5,Key,Regular,,hidden,1.00,,N,,Y,,,,Y,,,
6,Cup,Regular,,unavailable,1.00,,N,,Y,,,,Y,,,
7,Lid,Regular,,visible,1.00,,N,N,Y,,,,Y,,,`,
    "Square",
  );
  expect(lines).toEqual(["Jam|Plum|400 was 500|9", "Jam|Fig|600|0", "Bag||200|any"]);
  expect(left).toEqual([2, 6, 7, 8, 9]);
  expect(products[0].categories).toEqual(["Food"]);
  expect(notes).toMatch(/added up[\s\S]*prices of their own/);
});

test.each([
  "TITLE,PRICE,CURRENCY_CODE,QUANTITY,TAGS,IMAGE1,IMAGE2,VARIATION 1 NAME,VARIATION 1 VALUES,VARIATION 2 NAME,VARIATION 2 VALUES",
  "TITEL,PREIS,WÄHRUNGSCODE,STÜCKZAHL,TAGS,BILD1,BILD2,VARIATIONSNAME 1,VARIATIONSWERT 1,VARIATIONSNAME 2,VARIATIONSWERT 2",
])("Etsy: every combination is sold, from the listing's one count (%#)", async (header) => {
  const { lines, products, currency, notes } = await read(
    `${header}
Ring,30,GBP,7,silver_ring,https://example.com/1.jpg,https://example.com/2.jpg,Metal,"Tin,Gold",Width,"2&quot;,3&quot;"
Print,9.5,GBP,1,,,,,,,
Print,12,GBP,2,,,,,,,
Total,51.5,,10,,,,,,,`,
    "Etsy",
  );
  expect(lines).toEqual([
    ...['Tin / 2"', 'Tin / 3"', 'Gold / 2"', 'Gold / 3"'].map((title) => `Ring|${title}|3000|7 shared`),
    "Print||950|1",
    "Print||1200|2",
  ]);
  expect([currency, products[0].tags, products[0].images.length]).toEqual(["GBP", ["silver ring"], 2]);
  expect(notes).toContain("one price for each listing");
});

test("Etsy: more combinations than a product can have are left for the shopper to choose", async () => {
  const values = Array.from({ length: 70 }, (_, n) => `v${n}`).join(",");
  const { products } = await read(
    `TITLE,PRICE,CURRENCY_CODE,VARIATION 1 NAME,VARIATION 1 VALUES,VARIATION 2 NAME,VARIATION 2 VALUES\nCase,5,USD,A,"${values}",B,"${values}"`,
    "Etsy",
  );
  expect(products).toMatchObject([
    { variants: [{ values: ["", ""] }], options: Array(2).fill({ values: { length: 70 } }) },
  ]);
});

test("Wix's old catalog: a discount comes off the price with its surcharge", async () => {
  const { lines, left, products } = await read(
    `handleId,fieldType,name,productImageUrl,collection,price,surcharge,visible,discountMode,discountValue,inventory,productOptionName1,productOptionDescription1
p1,Product,Scarf,ab12_cd~mv2.jpg;https://example.com/2.jpg,Silk;Gifts,40.0,,true,PERCENT,12.5,InStock,Color,"rgb(255,0,0):Red;#000000:Black;#ffffff:White"
p1,Variant,,,,,-4.0,true,,,3,,"rgb(255,0,0):Red"
p1,Variant,,,,,8.0,true,,,OutOfStock,,#000000:Black
p1,Variant,,,,,,false,,,3,,#ffffff:White
p2,Product,Belt,,,20.0,,true,AMOUNT,2.5,6,Size,S;L
p3,Product,Hat,,,20.0,,false,PERCENT,0.0,InStock,,
p4,Variant,,,,,,true,,,1,,S`,
    "Wix",
  );
  expect(lines).toEqual([
    "Scarf|Red|3150 was 3600|3",
    "Scarf|Black|4200 was 4800|0",
    "Belt|S|1750 was 2000|6 shared",
    "Belt|L|1750 was 2000|6 shared",
  ]);
  expect(left).toEqual([5, 7, 8]);
  expect(products[0]).toMatchObject({
    options: [{ name: "Color", values: ["Red", "Black"] }],
    images: ["https://static.wixstatic.com/media/ab12_cd~mv2.jpg", "https://example.com/2.jpg"],
  });
});

test("Wix's new catalog: variants have prices, and pictures have rows", async () => {
  const { lines, products } = await read(
    `handle,fieldType,name,visible,categorySlugs,media,price,strikethroughPrice,inventory,productOptionName1,productOptionChoices1
vase,PRODUCT,Vase,TRUE,home-decor,,,,,Glaze,#FFFFFF:Milk;#000000:Ink
vase,VARIANT,,TRUE,,,30,35,IN_STOCK,Glaze,Milk
vase,VARIANT,,TRUE,,,32,,OUT_OF_STOCK,Glaze,Ink
vase,MEDIA,,,,ab_12~mv2.png,,,,,
dish,PRODUCT,Dish,TRUE,,,9,,12,,`,
    "Wix",
  );
  expect(lines).toEqual(["Vase|Milk|3000 was 3500|any", "Vase|Ink|3200|0", "Dish||900|12"]);
  expect(products[0]).toMatchObject({ categories: ["Home decor"], images: { length: 1 } });
});

test("BigCommerce: variants fall back on their product, whose tracking says which count holds", async () => {
  const { lines, left, products } = await read(
    `Item,ID,Name,Type,Options,Inventory Tracking,Current Stock,Price,Retail Price,Sale Price,Categories,Is Visible,Internal Image URL (Export),Image is Thumbnail
Product,1,Sock,physical,,variant,0,10.00,0.00,8.00,23;18,TRUE,,
Variant,11,,,Type=Rectangle|Name=Size|Value=XSType=Swatch|Name=Color|Value=Ash[#cccccc],,5,,,,,,,
Variant,12,,,"Type=Rectangle|Name=Size|Value=L
Type=Swatch|Name=Color|Value=Ash[#cccccc]",,0,12.00,,,,,,
Image,21,,,,,,,,,,,https://example.com/side.jpg,FALSE
Image,22,,,,,,,,,,,https://example.com/front.jpg,TRUE
Video,23,,,,,,,,,,,,
Product,2,Pen,physical,,product,4,2.0049,3.00,0.00,,TRUE,,
Variant,13,,,Type=Radio|Name=Ink|Value=Red,,0,,,,,,,
Variant,14,,,Type=Radio|Name=Ink|Value=Blue,,0,,,,,,,
Product,3,Guide,digital,,none,0,5.00,0.00,0.00,,TRUE,,
Product,4,Old,physical,,none,0,5.00,0.00,0.00,,FALSE,,`,
    "BigCommerce",
  );
  expect(lines).toEqual([
    "Sock|XS / Ash|800 was 1000|5",
    "Sock|L / Ash|1200|0",
    "Pen|Red|200 was 300|4 shared",
    "Pen|Blue|200 was 300|4 shared",
    "Guide||500|any",
  ]);
  expect(left).toHaveLength(1);
  expect(products[0]).toMatchObject({
    categories: [],
    images: ["https://example.com/front.jpg", "https://example.com/side.jpg"],
  });
});

test("BigCommerce's older export: rules change prices and withdraw variants", async () => {
  const { lines, left, products } = await read(
    `Item Type,Product ID,Product Name,Product Code/SKU,Price,Allow Purchases?,Product Visible?,Track Inventory,Current Stock Level,Category
Product,1,Tee,T,20.00,Y,Y,by option,0,Wear/Tops;Sale
  SKU,2,"[RB]Size=S,[CS]Color=Red:#ff0000",T-S,,,,,1,
  SKU,3,"[RB]Size=M,[CS]Color=Red:#ff0000",T-M,,,,,2,
  SKU,4,"[RB]Size=L,[CS]Color=Red:#ff0000",T-L,,,,,3,
  SKU,5,"[RB]Size=XL,[CS]Color=Red:#ff0000",T-XL,,,,,4,
  Rule,6,"[RB]Size=M,[RB]Size=L",,[ADD]10%,Y,Y,,,
  Rule,7,,T-L,[FIXED]25.00,Y,Y,,,
  Rule,8,[RB]Size=XL,,,N,Y,,,`,
    "BigCommerce",
  );
  expect(lines).toEqual(["Tee|S / Red|2000|1", "Tee|M / Red|2200|2", "Tee|L / Red|2500|3"]);
  expect(left).toEqual([6]);
  expect(products[0].categories).toEqual(["Wear > Tops", "Sale"]);
});

test("Magento: children become their parent's variants, and store views change nothing", async () => {
  const { lines, left, products, notes } = await read(
    `sku,store_view_code,attribute_set_code,product_type,categories,name,product_online,visibility,price,special_price,special_price_to_date,base_image,qty,is_in_stock,manage_stock,use_config_manage_stock,configurable_variations,configurable_variation_labels
B-1,,Default,simple,,Boot-40,1,Not Visible Individually,50.000000,45.000000,,,5.0000,1,0,1,,
B,,Default,configurable,Default Category/Shoes/Boots,Boot,1,"Catalog, Search",,,,/b/o/boot.jpg,0,1,1,1,"sku=B-1,shoe_size=40,color=Red, dark|sku=B-2,shoe_size=41,color=Tan|sku=B-3,shoe_size=42,color=Tan",color=Leather
B-2,,Default,simple,,Boot-41,1,Not Visible Individually,52,60,,,9,0,1,1,,
B-3,,Default,simple,,Boot-42,2,Not Visible Individually,52,,,,9,1,1,1,,
W,,Default,simple,,Wax,1,Catalog,4,2,1/31/20,,0,0,0,0,,
W,fr,Default,simple,,Cire,,,5,,,,,,,,,
L,,Default,simple,,Loose part,1,Not Visible Individually,4,,,,1,1,1,1,,
K,,Default,bundle,,Kit,1,Catalog,4,,,,1,1,1,1,,`,
    "Magento",
  );
  expect(lines).toEqual(["Boot|40 / Red, dark|4500 was 5000|5", "Boot|41 / Tan|5200|0", "Wax||400|any"]);
  expect(left).toEqual([5, 8, 9]);
  expect(products[0]).toMatchObject({
    categories: ["Shoes > Boots"],
    options: [{ name: "Shoe size" }, { name: "Leather" }],
  });
  expect(notes).toMatch(/pictures without their site[\s\S]*store views/);
});

test("PrestaShop: the price is the one before tax, less a discount that is running", async () => {
  const { lines, left } = await read(
    `Product ID;Active (0/1);Name *;Price tax excluded;On sale (0/1);Discount amount;Discount percent;Discount to (yyyy-mm-dd);Quantity;Visibility;Unit price;Out of stock action
1;1;Coffee;19.117647;0;;;;7;both;76;2
2;1;Cocoa;10;0;;5.5;0000-00-00;0;;;1
3;1;Chai;10;1;3;;2018-12-31;2;;;0
4;0;Mate;10;0;;;;2;;;0
5;1;Rooibos;10;0;;;;2;none;;0`,
    "PrestaShop",
  );
  expect(lines).toEqual(["Coffee||1912|7", "Cocoa||945 was 1000|any", "Chai||1000|2"]);
  expect(left).toEqual([5, 6]);
  const list = "Product ID;Image;Name;Reference;Category;Price (tax excl.);Price (tax incl.);Quantity;Status";
  expect(
    (await read(`${list}\n1;;Mug;M;Home;11.900000;14.28;3;1\n2;;Jug;J;Home;9;10.8;3;0`, "PrestaShop")).lines,
  ).toEqual(["Mug||1190|3"]);
});

test("eBay: a listing's first row is not a variation, and auctions are left out", async () => {
  const { lines, left, currency } = await read(
    `Item number,Title,Variation details,Custom label (SKU),Available quantity,Format,Currency,Start price,Current price
1,Cable,Length=1 m;2 m|Color=Red,,5,FIXED_PRICE,GBP,4.0,4.0
1,Cable,Length=1 m|Color=Red,C1,5,FIXED_PRICE,GBP,4.0,
,,Length=2 m|Color=Red,C2,0,,,6.5,
2,Plug,Color=Red,,2,FIXED_PRICE,GBP,3.0,3.0
2,Plug,Color=Red,P,2,FIXED_PRICE,GBP,3.0,
3,Fuse,,,9,FIXED_PRICE,GBP,2.0,1.5
4,Radio,,,1,AUCTION,GBP,0.99,12.0`,
    "eBay",
  );
  expect(lines).toEqual(["Cable|1 m / Red|400|5", "Cable|2 m / Red|650|0", "Plug|Red|300|2", "Fuse||150|9"]);
  expect([left, currency]).toEqual([[8], "GBP"]);
});
