{-# OPTIONS --safe #-}

-- `?`, ℧, casts and meets. All are structurally recursive on types; what is not comes in as a parameter.
module Grind.Cast where

open import Grind.Base
open import Grind.Value
open import Grind.Scalar
open import Grind.Code

private variable
  ℓ : Nat
  A B : Set

-- The rules for data types, which recurse on values as well.
record DataRules : Set₁ where
  no-eta-equality
  field
    -- Casts each value to the data type, and meets the results.
    combine : Member → List (Argument ℓ) → (group : Constructors ℓ) → List Typed → GData (shape group)
    -- Casts a value of a data type to `?`.
    forget  : (ℓ : Nat) → Typed → Unk ℓ

TypeMeet : Set
TypeMeet = (ℓ : Nat) → Code ℓ → Code ℓ → Code ℓ

private
  -- Letting a type into a smaller universe would allow `Type : Type`.
  castType : (i j : Nat) → Code i → Code j
  castType i j a = if j < i then CUnk else relevel i j a

  tagType : (i j : Nat) → Code i → Unk j
  tagType i zero    _ = blank unknown
  tagType i (suc j) a = if j < i then blank unknown else type i (relevel i j a)

  -- From one `?` to another: a value whose germ is too large becomes `?`.
  retag : (i j : Nat) → Unk i → Unk j
  retagAll : (i j : Nat) → List (Unk i) → List (Unk j)
  retag i       j (blank b)    = blank b
  retag i       j (scalar p x) = scalar p x
  retag (suc i) j (type k a)   = tagType k j (relevel i k a)
  retag i       j (fun x)      = if j < i then blank unknown else fun (retag i j x)
  retag i       j (proof x)    = if j < i then blank unknown else proof (retag i j x)
  retag i       j (node f tag fields indices) =
    if j < Family.level f then blank unknown else node f tag (retagAll i j fields) (retagAll i j indices)
  retagAll i j []       = []
  retagAll i j (x ∷ xs) = retag i j x ∷ retagAll i j xs

module Rules (dataRules : DataRules) (meetTypes : TypeMeet) where
  open DataRules dataRules

  private
    meetUnk : (ℓ : Nat) → Unk ℓ → Unk ℓ → Unk ℓ
    meetAll : (ℓ : Nat) → List (Unk ℓ) → List (Unk ℓ) → List (Unk ℓ)

    unlessError : {Small : Set} → Rep A → A → (A → GUnk Small) → GUnk Small
    unlessError a x wrap = if isError a x then blank error else wrap x

    meetUnk _ (blank unknown) y               = y
    meetUnk _ x               (blank unknown) = x
    meetUnk _ (blank a)       (blank b)       = blank (worse a b)
    meetUnk _ (blank b)       _               = blank b
    meetUnk _ _               (blank b)       = blank b
    meetUnk _ (scalar p x)    (scalar q y)    = tagScalar p (meetScalar p (known x) (castScalar q p (known y)))
    meetUnk (suc ℓ) (type i a) (type j b)     = unlessError (RType ℓ) (meetTypes ℓ a b) (type (max i j))
    meetUnk ℓ (fun x)         (fun y)         = fun (meetUnk ℓ x y)
    meetUnk ℓ (proof x)       (proof y)       = unlessError (RUnk ℓ) (meetUnk ℓ x y) proof
    meetUnk ℓ (node f tag xs is) (node g tag′ ys js) =
      share (meetAll ℓ xs ys) λ fields → share (meetAll ℓ is js) λ indices →
      if Family.id f == Family.id g && tag == tag′ && all (λ x → not (isError (RUnk ℓ) x)) (fields ++ indices)
      then node f tag fields indices else blank error
    meetUnk _ _ _ = blank error

    meetAll ℓ (x ∷ xs) (y ∷ ys) = meetUnk ℓ x y ∷ meetAll ℓ xs ys
    meetAll _ _        _        = []

  meet : Rep A → A → A → A
  blankAt : Rep A → Blank → A

  meet (RUnk ℓ)       x y = meetUnk ℓ x y
  meet (RFailed _)    _ _ = tt
  meet (RPrimitive p) x y = meetScalar p x y
  meet (RType ℓ)      a b = meetTypes ℓ a b
  -- ⊓λ
  meet (RPi _ b)      f g = function (meetBlanks (asBlank f) (asBlank g)) λ x → meet (b x) (f ∙ x) (g ∙ x)
    where
      meetBlanks : Maybe Blank → Maybe Blank → Maybe Blank
      meetBlanks (just unknown) y              = y
      meetBlanks x              (just unknown) = x
      meetBlanks (just x)       (just y)       = just (worse x y)
      meetBlanks nothing        y              = y
      meetBlanks x              nothing        = x
  -- ⊓Refl
  meet (REq a _ _)    p q = GRefl (meet a (evidence p) (evidence q))
  meet a@(RData m indices group) x y = combine m indices group (typed a x ∷ typed a y ∷ [])

  blankAt (RUnk _)       b       = blank b
  blankAt (RFailed _)    _       = tt
  blankAt (RPrimitive _) b       = blank b
  blankAt (RType _)      b       = blankCode b
  blankAt (RPi _ c)      b       = function (just b) λ x → blankAt (c x) b
  blankAt (REq a x y)    unknown = GRefl (meet a x y)
  blankAt (REq a _ _)    b       = GRefl (blankAt a b)
  blankAt (RData _ _ _)  b       = blank b

  top bottom : Rep A → A
  top a    = blankAt a unknown
  bottom a = blankAt a error

  -- A blank stays the same blank, at the type of the result.
  unlessBlank : Maybe Blank → Rep B → B → B
  unlessBlank (just b) r _ = blankAt r b
  unlessBlank nothing  _ y = y

  private
    level : Rep A → Nat
    level (RUnk ℓ)      = ℓ
    level (RType ℓ)     = suc ℓ
    level (RPi a b)     = max (level a) (level (b (top a)))
    level (REq a _ _)   = level a
    level (RData m _ _) = Family.level (Member.of m)
    level _             = 0

    -- To?
    up tag : (ℓ : Nat) → Rep A → A → Unk ℓ
    up ℓ (RUnk i) x = retag i ℓ x
    up ℓ a        x = unlessBlank (blankOf a x) (RUnk ℓ) (if ℓ < level a then blank unknown else tag ℓ a x)
    tag ℓ (RPrimitive p) x = tagScalar p x
    tag ℓ (RType i)      a = tagType i ℓ a
    -- ?Π
    tag ℓ (RPi a b)      f = share (top a) λ x → fun (up ℓ (b x) (f ∙ x))
    tag ℓ (REq a _ _)    p = proof (up ℓ a (evidence p))
    tag ℓ a              x = forget ℓ (typed a x)

    -- From?
    down : (ℓ : Nat) → Rep B → Unk ℓ → B
    down ℓ       b              (blank x) = blankAt b x
    down ℓ       (RUnk j)       x         = retag ℓ j x
    down ℓ       (RPrimitive p) x         = untagScalar p x
    down (suc ℓ) (RType j)      (type i a) = castType i j (relevel ℓ i a)
    down ℓ       (RPi _ b)      (fun y)   = fn λ x → down ℓ (b x) y
    down ℓ       (REq b x y)    (proof e) = GRefl (meet b (down ℓ b e) (meet b x y))
    down ℓ       (RData m indices group) x = combine m indices group (typed (RUnk ℓ) x ∷ [])
    down _       b              _         = bottom b

  cast : Rep A → Rep B → A → B
  private castKnown : Rep A → Rep B → A → B

  cast a b x = unlessBlank (blankOf a x) b (castKnown a b x)

  castKnown a              (RUnk ℓ)       x = up ℓ a x
  castKnown (RUnk ℓ)       b              x = down ℓ b x
  castKnown (RPrimitive p) (RPrimitive q) x = castScalar p q x
  castKnown (RType i)      (RType j)      a = castType i j a
  -- ΠΠ
  castKnown (RPi a b)      (RPi c d)      f = fn λ x → share (cast c a x) λ y → cast (b y) (d x) (f ∙ y)
  -- Eq
  castKnown (REq a _ _)    (REq b x y)    p = GRefl (meet b (cast a b (evidence p)) (meet b x y))
  -- Ctor
  castKnown a (RData m indices group)     x = combine m indices group (typed a x ∷ [])
  castKnown _              (RFailed _)    _ = tt
  castKnown _              b              _ = bottom b
