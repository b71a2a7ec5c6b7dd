import { z } from "inlay-mcp";

const loopback = /^(localhost|127\.0\.0\.1)$/;

/** The shop's environment variables. What the owner sets in the dashboard is in `settings/`. */
export const Env = z
  .object({
    STRIPE_SECRET_KEY: z
      .string()
      .regex(/^[sr]k_(test|live)_\w+$/, "must be a secret or restricted key, such as sk_test_…")
      .optional(),
    STRIPE_WEBHOOK_SECRET: z
      .string()
      .regex(/^whsec_\S+$/, "must start with whsec_")
      .optional(),
    STRIPE_NETWORK_ID: z.string().max(200).optional(),
    STRIPE_API_URL: z
      .url({ protocol: /^http$/, hostname: loopback, error: "must be a stand-in at http://127.0.0.1:<port>" })
      .optional(),
    SHOP_WEBHOOK_URL: z
      .string()
      .refine((text) => {
        const url = URL.parse(text);
        const safe = url?.protocol === "https:" || (url?.protocol === "http:" && loopback.test(url.hostname));
        return safe && !url?.username && !url?.password;
      }, "must be an https address with no password in it, since orders hold buyers' details")
      .optional(),
    SHOP_WEBHOOK_SECRET: z
      .string()
      .regex(/^whsec_[A-Za-z0-9+/]{32,}={0,2}$/, "must be whsec_ and the output of: openssl rand -base64 32")
      .optional(),
    SMTP_URL: z
      .url({
        protocol: /^smtps?$/,
        hostname: /./,
        error: "must be like smtps://user:password@smtp.example.com",
      })
      .optional(),
    AUTH: z.string().toLowerCase().optional(),
  })
  .refine((env) => !env.SHOP_WEBHOOK_URL || env.SHOP_WEBHOOK_SECRET, {
    path: ["SHOP_WEBHOOK_SECRET"],
    error: "must be set along with SHOP_WEBHOOK_URL",
  });
export type Env = z.output<typeof Env>;
