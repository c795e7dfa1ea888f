// JPEG has no alpha, so every side is scored as it shows on the stage.

/** The stage's level of grey, as `shared.css` gives it. */
export const BACKDROP = 0x88;
