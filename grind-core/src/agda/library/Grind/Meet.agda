{-# OPTIONS --safe #-}

-- The meet of two types. It casts, and casts meet, but only types of lower levels: the level is what decreases.
module Grind.Meet where

open import Grind.Base
open import Grind.Value
open import Grind.Code
open import Grind.Cast

private
  samePrimitive : Primitive → Primitive → Bool
  samePrimitive unit  unit  = true
  samePrimitive bool  bool  = true
  samePrimitive nat   nat   = true
  samePrimitive int   int   = true
  samePrimitive float float = true
  samePrimitive str   str   = true
  samePrimitive _     _     = false

  module Step (dataRules : DataRules) (lower : TypeMeet) where
    open Rules dataRules lower

    private variable i j : Nat

    convert : (a : Code i) (b : Code j) → El a → El b
    convert a b = cast (rep a) (rep b)

    -- Two values, cast to the meet `c` of their types and met there.
    meetAt : ∀ {k} (c : Code k) (a : Code i) (b : Code j) → El a → El b → El c
    meetAt c a b x y = meet (rep c) (convert a c x) (convert b c y)

    -- A type is ℧ as soon as one of its first-order parts is.
    strict : Code i → Code i
    strict a = if all sound (parts a) then a else CErr
      where
        parts : Code i → List (Argument i)
        parts (CPi b _)         = type b ∷ []
        parts (CEq b x y)       = type b ∷ value b x ∷ value b y ∷ []
        parts (CData _ ps is _) = ps ++ is
        parts _                 = []

        sound : Argument i → Bool
        sound (value b x) = not (isError (rep b) x)
        sound (type CErr) = false
        sound _           = true

    -- Each builds its result at the level `k`.
    codes : ∀ k → Code i → Code j → Code k
    argument : ∀ k → Argument i → Argument j → Argument k
    arguments : ∀ k → List (Argument i) → List (Argument j) → List (Argument k)
    children : ∀ k → Child i → Child j → Child k
    fields : ∀ k → Fields i → Fields j → Fields k
    constructors : ∀ k → Constructors i → Constructors j → Constructors k

    codes {suc i} k (CLift a) b = codes {i} k a b
    codes {j = suc j} k a (CLift b) = codes {j = j} k a b
    codes k CErr   _    = CErr
    codes k _      CErr = CErr
    codes {j = j} k CUnk b = relevel j k b
    codes {i}     k a CUnk = relevel i k a
    codes k CStuck _      = CStuck
    codes k _      CStuck = CStuck
    codes k (CPrimitive p) (CPrimitive q) = if samePrimitive p q then relevel 0 k (CPrimitive p) else CErr
    codes {i} {j} k a@(CType _) (CType _) = if i == j then relevel i k a else CErr
    -- ⊓Π
    codes {i} {j} k (CPi a b) (CPi c d) = share (max i j) λ ℓ → share (codes ℓ a c) λ e →
      relevel ℓ k (strict (CPi e λ x → codes ℓ (b (convert e a x)) (d (convert e c x))))
    -- ⊓Eq
    codes {i} {j} k (CEq a x y) (CEq b x′ y′) = share (max i j) λ ℓ → share (codes ℓ a b) λ c →
      relevel ℓ k (strict (CEq c (meetAt c a b x x′) (meetAt c a b y y′)))
    codes {i} k (CData m ps is g) (CData n qs js h) =
      if Family.id (Member.of m) == Family.id (Member.of n)
      then relevel i k (strict (CData m (arguments i ps qs) (arguments i is js) (constructors i g h)))
      else CErr
    codes k _ _ = CErr

    argument k (value a x)    (value b y)    = share (codes k a b) λ c → value c (meetAt c a b x y)
    argument k (type a)       (type b)       = type (codes k a b)
    argument k (function a f) (function b g) = share (codes k a b) λ c →
      function c λ x → argument k (f (convert c a x)) (g (convert c b x))
    argument k _ _ = type CErr

    arguments k (x ∷ xs) (y ∷ ys) = argument k x y ∷ arguments k xs ys
    arguments k _        _        = []

    -- Both descriptions come from one declaration, so they have the same form.
    children k (instanceOf m is) (instanceOf _ js) = instanceOf m (arguments k is js)
    children k (function a f)    (function b g)    = share (codes k a b) λ c →
      function c λ x → children k (f (convert c a x)) (g (convert c b x))
    children k (instanceOf m _) _ = instanceOf m []
    children k _ (instanceOf m _) = instanceOf m []

    fields k (result is)  (result js)  = result (arguments k is js)
    fields k (child c fs) (child d gs) = child (children k c d) (fields k fs gs)
    fields k (plain a fs) (plain b gs) = share (codes k a b) λ c →
      plain c λ x → fields k (fs (convert c a x)) (gs (convert c b x))
    fields k _ _ = result []

    constructors k (variant l fs is g) (variant _ gs js h) =
      variant l (fields k fs gs) (fields k is js) (constructors k g h)
    constructors k _ _ = end

  -- The meet of types of levels below `n`. A type of level `ℓ` only mentions universes below `ℓ`.
  meetBelow : DataRules → (n : Nat) → TypeMeet
  meetBelow _         zero    _ _ _ = CErr
  meetBelow dataRules (suc n) ℓ a b = Step.codes dataRules (meetBelow dataRules n) ℓ a b

meetTypes : DataRules → TypeMeet
meetTypes dataRules ℓ = meetBelow dataRules (suc ℓ) ℓ
