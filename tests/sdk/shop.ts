// Uses the TypeScript clients that `sestina sdk` wrote beside this file.

import * as auth from "./auth/index";
import * as catalog from "./catalog/index";

declare const process: { argv: string[]; env: Record<string, string> };

function same(found: unknown, expected: unknown): void {
  if (JSON.stringify(found) !== JSON.stringify(expected)) {
    throw new Error(`expected ${JSON.stringify(expected)}, found ${JSON.stringify(found)}`);
  }
}

async function main(origin: string, password: string): Promise<void> {
  const accounts = new auth.AuthApi(new auth.Configuration({ basePath: `${origin}/auth` }));
  const { accessToken } = await accounts.login({ loginRequest: { username: "admin", password } });
  const brands = new catalog.BrandApi(new catalog.Configuration({ basePath: `${origin}/catalog`, accessToken }));

  const names = ["Script a", "Script b", "Script é"];
  for (const name of names) {
    same((await brands.createBrand({ createBrandRequest: { name } })).name, name);
  }

  const page = await brands.listBrands({ size: 2, sort: ["createdAt,desc"] });
  const following = await brands.listBrands({ size: 2, cursor: page.nextCursor });
  same([...page.items, ...following.items].map((brand) => brand.name).slice(0, 3), names.reverse());

  const refusal = await brands.createBrand({ createBrandRequest: { name: "" } }).catch((error) => error);
  const error = catalog.ErrorDataFromJSON(await refusal.response.json());
  same([error.status, error.error, Object.keys(error.details ?? {})], [400, "VALIDATION_ERROR", ["name"]]);
  console.log("done");
}

void main(process.argv[2], process.env.ADMIN_PASSWORD);
