export async function regionOf(client: { config: { region(): Promise<string> } }): Promise<string> {
  try {
    return await client.config.region();
  } catch (error) {
    if (!`${error}`.includes("Region is missing")) throw error;
    throw new Error("no AWS region: set AWS_REGION, or a region in your AWS profile");
  }
}
