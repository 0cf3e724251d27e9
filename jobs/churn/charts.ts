import type { DynamicFrame, Report } from 'mastic';
import { FEATURES } from './features.js';

/** How the features go with each other, and with the label. */
export async function drawUsers(report: Report, users: DynamicFrame): Promise<void> {
  await report.correlations(users, { columns: [...FEATURES, 'label'], method: 'kendall' });
  await report.scatter(users, { x: 'thumbs_up_count', y: 'thumbs_down_count', by: 'label' });
  await report.scatter(users, { x: 'next_song_count', y: 'downgrade_count', by: 'label' });
  for (const y of ['sum_length', 'downgrade_count']) await report.box(users, { y, by: 'label' });
}
