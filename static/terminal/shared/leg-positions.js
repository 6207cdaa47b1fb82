/** A choice of open or close for each leg, for a contra and for a part of a split. */

import { selectField } from "./fields.js";
import { nameInClass } from "./wording.js";

export function legPositionFields(legs, set, options) {
  return legs.map((leg, place) =>
    selectField(
      nameInClass({ symbol: leg.symbol }),
      leg.open_close,
      (open_close) => set(legs.with(place, { ...leg, open_close })),
      options,
    ),
  );
}
