{-# OPTIONS --safe #-}

open import Grind.Cast using (DataRules; module Rules)

-- The gradual forms of the cast calculus, on codes. `Grind.Data` and `Grind.NoData` each instantiate it.
module Grind.Model (dataRules : DataRules) where

open import Grind.Base
open import Grind.Value
open import Grind.Code
open import Grind.Meet

private
  module R = Rules dataRules (meetTypes dataRules)
  variable i j k : Nat

-- `?`, which at an equality is also `refl`, and ℧.
top bottom : (a : Code i) → El a
top a    = R.top (rep a)
bottom a = R.bottom (rep a)

cast : (a : Code i) (b : Code j) → El a → El b
cast a b = R.cast (rep a) (rep b)

meet : (a : Code i) → El a → El a → El a
meet a = R.meet (rep a)

-- `y`, unless `x` is a blank: then the same blank.
gMatch : (a : Code i) → El a → (r : Code j) → El r → El r
gMatch a x r = R.unlessBlank (blankOf (rep a) x) (rep r)

gIf : GBool → (r : Code i) → El r → El r → El r
gIf (known b) _ x y = if b then x else y
gIf (blank b) r _ _ = R.blankAt (rep r) b

-- J. A transport may have several variables, so it takes the family at its three points: `P x`, `P evidence`, `P y`.
gSubst : (from : Code i) (via : Code j) (to : Code k) → El from → El to
gSubst from via to x = cast via to (cast from via x)
