{-# OPTIONS --safe #-}

open import Grind.Cast using (DataRules; module Rules)

-- What a translated program is written in: one definition for each form of the cast calculus.
module Grind.Model (dataRules : DataRules) where

open import Agda.Builtin.Float public using (primFloatDiv; primFloatNegate)
open import Agda.Builtin.Int public using (pos; negsuc)
open import Grind.Base public using ([]; _∷_; tt; true; false)
open import Grind.Value public
open import Grind.Scalar public
open import Grind.Code public
open import Grind.Base
open import Grind.Meet

private
  module R = Rules dataRules (meetTypes dataRules)
  variable i j k : Nat

CUnit CBool CNat CInt CFloat CStr : Code 0
CUnit  = CPrimitive unit
CBool  = CPrimitive bool
CNat   = CPrimitive nat
CInt   = CPrimitive int
CFloat = CPrimitive float
CStr   = CPrimitive str

Type : (ℓ : Nat) → Code (suc ℓ)
Type _ = CType tt

Unknown : (ℓ : Nat) → Code ℓ
Unknown _ = CUnk

-- A type as a part of a larger one.
lift : Code i → Code (suc i)
lift = CLift

MkUnit : El CUnit
MkUnit = known tt

literal : (p : Primitive) → Scalar p → Gradual (Scalar p)
literal _ = known

-- `?`, which at an equality is also `refl`, and ℧.
top bottom : (a : Code i) → El a
top a    = R.top (rep a)
bottom a = R.bottom (rep a)

cast : (a : Code i) (b : Code j) → El a → El b
cast a b = R.cast (rep a) (rep b)

meet : (a : Code i) → El a → El a → El a
meet a = R.meet (rep a)

-- `let`, which evaluates its value once.
bind : (a : Code i) (r : El a → Code j) (x : El a) → ((x : El a) → El (r x)) → El (r x)
bind _ _ x f = f x

-- `y`, unless `x` is a blank: then the same blank.
gMatch : (a : Code i) → El a → (r : Code j) → El r → El r
gMatch a x r = R.unlessBlank (blankOf (rep a) x) (rep r)

gIf : GBool → (r : Code i) → El r → El r → El r
gIf (known b) _ x y = if b then x else y
gIf (blank b) r _ _ = R.blankAt (rep r) b

-- J. A transport may have several variables, so it takes the family at its three points: `P x`, `P evidence`, `P y`.
gSubst : (from : Code i) (via : Code j) (to : Code k) → El from → El to
gSubst from via to x = cast via to (cast from via x)

-- The parts of a function type that has yet to be computed.
domain : Code i → Code i
domain (CPi a _)         = a
domain {suc i} (CLift a) = CLift (domain {i} a)
domain CStuck            = CStuck
domain _                 = CErr

codomain : (a : Code i) → El (domain a) → Code i
codomain (CPi _ b)         x = b x
codomain {suc i} (CLift a) x = CLift (codomain {i} a x)
codomain CStuck            _ = CStuck
codomain _                 _ = CErr
