{-# OPTIONS --safe #-}

-- The part of a translated program's vocabulary that needs no casts. `Grind.Model` has the rest.
module Grind.Syntax where

open import Agda.Builtin.Float public using (primFloatDiv; primFloatNegate)
open import Agda.Builtin.Int public using (pos; negsuc)
open import Grind.Base public using ([]; _∷_; true; false)
open import Grind.Value public
open import Grind.Scalar public
open import Grind.Code public
open import Grind.Base using (Nat; suc; tt)

private variable i j : Nat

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

-- The two commonest forms in types.
# : Nat → El CNat
# n = known (exactly n)

plus : El CNat → El CNat → El CNat
plus = arithmetic nat add

-- `let`, which evaluates its value once.
bind : (a : Code i) (r : El a → Code j) (x : El a) → ((x : El a) → El (r x)) → El (r x)
bind _ _ x f = f x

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
