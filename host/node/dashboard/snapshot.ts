import { packageVersion } from "../../build/package-version.js";
import { clipped } from "../../particle/errors.js";
import type { NodeParts } from "../parts.js";
import { registryView } from "./registry-view.js";
import { serviceViews } from "./service-views.js";
import type { DashboardState } from "./state.js";

const MAX_PARTICLES_SHOWN = 30;
const MAX_SOURCE_SHOWN = 4000;

export async function snapshot(parts: NodeParts, uptimeMs: number): Promise<DashboardState> {
  const { identity, settings, network, engine, metrics, journal, scripts } = parts;
  return {
    services: await serviceViews(parts),
    registry: await registryView(parts),
    node: {
      peerId: identity.peerId,
      version: packageVersion(),
      network: settings.network,
      openDeploy: settings.openDeploy,
      addresses: network.addresses,
      uptimeMs,
      residentBytes: process.memoryUsage.rss(),
      liveParticles: engine.load.particles,
      outcomes: metrics.outcomes,
    },
    peers: network.peers,
    particles: journal.newestFirst().slice(0, MAX_PARTICLES_SHOWN),
    scripts: scripts.statuses().map((script) => ({ ...script, src: clipped(script.src, MAX_SOURCE_SHOWN) })),
  };
}
