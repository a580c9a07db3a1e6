{-# OPTIONS --safe #-}

-- The sets that grind's values live in.
module Grind.Value where

open import Agda.Builtin.Float using (Float)
open import Agda.Builtin.Int using (Int)
open import Agda.Builtin.String using (String)
open import Grind.Base

-- What every type has besides its own values.
data Blank : Set where
  unknown : Blank  -- ?
  error   : Blank  -- ℧
  stuck   : Blank  -- whatever waits on a `-`, `/` or `%` that failed

-- The blank that an operation on both gives.
worse : Blank → Blank → Blank
worse unknown b     = b
worse error   _     = error
worse stuck   error = error
worse stuck   _     = stuck

data Gradual {i} (A : Set i) : Set i where
  blank : Blank → Gradual A
  known : A → Gradual A

infixl 1 _>>=_
_>>=_ : ∀ {i j} {A : Set i} {B : Set j} → Gradual A → (A → Gradual B) → Gradual B
blank b >>= _ = blank b
known x >>= f = f x

onBoth : {A B C : Set} → Gradual A → Gradual B → (A → B → Gradual C) → Gradual C
onBoth (known x) (known y) f = f x y
onBoth (known _) (blank b) _ = blank b
onBoth (blank a) (known _) _ = blank a
onBoth (blank a) (blank b) _ = blank (worse a b)

GBool : Set
GBool = Gradual Bool

data Natural : Set where
  exactly : Nat → Natural
  above   : Nat → Natural  -- `above k` is `(k + 1) + ?`

-- `Unit` is no data type here, since `fn f()` takes it: a program without data types needs no pragma.
data Primitive : Set where
  unit bool nat int float str : Primitive

Scalar : Primitive → Set
Scalar unit  = ⊤
Scalar bool  = Bool
Scalar nat   = Natural
Scalar int   = Int
Scalar float = Float
Scalar str   = String

-- A blank at a function type returns that blank. Unlike in the paper, not every such function is the blank: the meet
-- of two functions fails only when it is applied.
record GFun (A : Set) (B : A → Set) : Set where
  no-eta-equality
  constructor function
  field
    asBlank : Maybe Blank
    _∙_     : (x : A) → B x
  infixl 20 _∙_
open GFun public

fn : {A : Set} {B : A → Set} → ((x : A) → B x) → GFun A B
fn = function nothing

-- A proof is its evidence. The sides of the equality are in its code, so Agda never has to compare them.
record GEq (A : Set) : Set where
  no-eta-equality
  constructor GRefl
  field evidence : A
open GEq public

-- Strictly positive functors, to describe constructors with.
data Shape : Set₁ where
  none one self : Shape
  either both   : Shape → Shape → Shape
  sigma pi      : (A : Set) → (A → Shape) → Shape

⟦_⟧ : Shape → Set → Set
⟦ none ⟧       X = ⊥
⟦ one ⟧        X = ⊤
⟦ self ⟧       X = X
⟦ either s t ⟧ X = Either (⟦ s ⟧ X) (⟦ t ⟧ X)
⟦ both s t ⟧   X = ⟦ s ⟧ X × ⟦ t ⟧ X
⟦ sigma A s ⟧  X = Σ A λ x → ⟦ s x ⟧ X
⟦ pi A s ⟧     X = GFun A λ x → ⟦ s x ⟧ X

-- The gradual version of a data type: its constructors, `?` and ℧.
data GData (s : Shape) : Set where
  blank : Blank → GData s
  node  : ⟦ s ⟧ (GData s) → GData s

-- A data type's number in the program, its level, and how many implicit fields each constructor has.
record Family : Set where
  constructor family
  field
    id level  : Nat
    implicits : List Nat

-- The unknown type, where `Small` holds the types that fit in it. The rule ?Π is what keeps it strictly positive.
data GUnk (Small : Set) : Set where
  blank  : Blank → GUnk Small
  scalar : (p : Primitive) → Scalar p → GUnk Small  -- `int` only if negative: whole numbers share a tag
  type   : (universe : Nat) → Small → GUnk Small
  fun    : (result : GUnk Small) → GUnk Small
  proof  : (evidence : GUnk Small) → GUnk Small
  node   : Family → (tag : Nat) (fields indices : List (GUnk Small)) → GUnk Small
