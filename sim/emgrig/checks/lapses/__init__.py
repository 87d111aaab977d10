"""The ways in which a run can be unsound. `emgrig.checks.soundness` weighs them."""
