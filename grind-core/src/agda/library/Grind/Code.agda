{-# OPTIONS --safe #-}

-- The universes: for each level, an inductive-recursive type of codes with its decoding `El`.
module Grind.Code where

open import Grind.Base
open import Grind.Value

-- Where a constructor's fields occur in an index, or in the type of a later field.
data Pattern : Set where
  other     : Pattern                                        -- nothing can be learnt here
  fieldAt   : (position : Nat) → Pattern                     -- a field
  parameter : (position : Nat) → Pattern                     -- a parameter of the data type
  offset    : Pattern → Nat → Pattern                        -- `p + k`
  built     : (tag : Nat) → List Pattern → Pattern           -- a constructor
  applied   : (parameters indices : List Pattern) → Pattern  -- a data type
  returning : Pattern → Pattern                              -- a recursive field that is a function

-- A data type as one of a group of mutual or nested ones, which share a description.
record Member : Set where
  constructor member
  field
    position : Nat
    of       : Family

record Label : Set where
  constructor label
  field
    owner         : Member
    tag           : Nat
    fieldPatterns : List Pattern
    indexPatterns : List Pattern

record Universe : Set₁ where
  no-eta-equality
  field
    Exists  : Set  -- empty for the one below level 0
    Codes   : Set
    decoded : Codes → Set
open Universe

-- The level is a parameter only so that Agda can infer it.
module Next (level : Nat) (Below : Universe) where
  data Code : Set
  El : Code → Set

  -- A parameter or an index.
  data Argument : Set where
    value    : (a : Code) → El a → Argument
    type     : Code → Argument
    function : (a : Code) → (El a → Argument) → Argument

  -- The type of a recursive field.
  data Child : Set where
    instanceOf : Member → (indices : List Argument) → Child
    function   : (a : Code) → (El a → Child) → Child

  -- A telescope, which ends in the indices of the constructor's result.
  data Fields : Set where
    result : List Argument → Fields
    plain  : (a : Code) → (El a → Fields) → Fields
    child  : Child → Fields → Fields

  -- A value holds its fields and its true indices.
  data Constructors : Set where
    end     : Constructors
    variant : Label → (fields indices : Fields) → Constructors → Constructors

  data Code where
    CUnk       : Code
    CErr       : Code
    CStuck     : Code
    CPrimitive : Primitive → Code
    CType      : Exists Below → Code
    CLift      : Codes Below → Code
    CPi        : (a : Code) → (El a → Code) → Code
    CEq        : (a : Code) → El a → El a → Code
    CData      : Member → (parameters indices : List Argument) → Constructors → Code

  childShape : Child → Shape
  childShape (instanceOf _ _) = self
  childShape (function a c)   = pi (El a) λ x → childShape (c x)

  fieldsShape : Fields → Shape
  fieldsShape (result _)     = one
  fieldsShape (plain a rest) = sigma (El a) λ x → fieldsShape (rest x)
  fieldsShape (child c rest) = both (childShape c) (fieldsShape rest)

  shape : Constructors → Shape
  shape end                             = none
  shape (variant _ fields indices rest) = either (both (fieldsShape fields) (fieldsShape indices)) (shape rest)

  -- Indices and the sides of an equality play no part, so grind's laws for numbers need no proofs here.
  El CUnk                = GUnk (Codes Below)
  El CErr                = ⊤
  El CStuck              = ⊤
  El (CPrimitive p)      = Gradual (Scalar p)
  El (CType _)           = Codes Below
  El (CLift a)           = decoded Below a
  El (CPi a b)           = GFun (El a) λ x → El (b x)
  El (CEq a _ _)         = GEq (El a)
  El (CData _ _ _ group) = GData (shape group)

below : Nat → Universe
Exists  (below zero)    = ⊥
Codes   (below zero)    = ⊥
decoded (below zero)    = λ ()
Exists  (below (suc ℓ)) = ⊤
Codes   (below (suc ℓ)) = Next.Code ℓ (below ℓ)
decoded (below (suc ℓ)) = Next.El ℓ (below ℓ)

open Next public hiding (Code; El; Argument; Child; Fields; Constructors; childShape; fieldsShape; shape)
open module Levelled (ℓ : Nat) = Next ℓ (below ℓ) public using (Code; Argument; Child; Fields; Constructors)
open module Inferred {ℓ : Nat} = Next ℓ (below ℓ) public using (El; childShape; fieldsShape; shape)

Unk : Nat → Set
Unk ℓ = El {ℓ} CUnk

private variable
  ℓ : Nat
  A : Set

-- A code of any level, seen without its lifts. Casts are defined once on these, not for each pair of levels.
data Rep : Set → Set₁ where
  RUnk       : (ℓ : Nat) → Rep (Unk ℓ)
  RFailed    : Blank → Rep ⊤
  RPrimitive : (p : Primitive) → Rep (Gradual (Scalar p))
  RType      : (ℓ : Nat) → Rep (Code ℓ)
  RPi        : {B : A → Set} → Rep A → ((x : A) → Rep (B x)) → Rep (GFun A B)
  REq        : Rep A → A → A → Rep (GEq A)
  RData      : Member → (indices : List (Argument ℓ)) (group : Constructors ℓ) → Rep (GData (shape group))

rep : (a : Code ℓ) → Rep (El a)
rep {ℓ}     CUnk                      = RUnk ℓ
rep         CErr                      = RFailed error
rep         CStuck                    = RFailed stuck
rep         (CPrimitive p)            = RPrimitive p
rep {suc ℓ} (CType _)                 = RType ℓ
rep {suc ℓ} (CLift a)                 = rep {ℓ} a
rep         (CPi a b)                 = RPi (rep a) λ x → rep (b x)
rep         (CEq a x y)               = REq (rep a) x y
rep         (CData m _ indices group) = RData m indices group

-- A value with its type.
record Typed : Set₁ where
  constructor typed
  field
    {Carrier} : Set
    itsType   : Rep Carrier
    itself    : Carrier

blankCode : Blank → Code ℓ
blankCode unknown = CUnk
blankCode error   = CErr
blankCode stuck   = CStuck

-- The same type at another level, or `?` if it is too large for that.
relevel : (i j : Nat) → Code i → Code j
relevel = shift Code (λ _ → CLift) lower
  where
    lower : ∀ ℓ → Code (suc ℓ) → Code ℓ
    lower _ (CLift a) = a
    lower _ CErr      = CErr
    lower _ CStuck    = CStuck
    lower _ _         = CUnk

    shift : (F : Nat → Set) → (∀ n → F n → F (suc n)) → (∀ n → F (suc n) → F n) → ∀ i j → F i → F j
    shift F up down zero    zero    x = x
    shift F up down zero    (suc j) x = up j (shift F up down zero j x)
    shift F up down (suc i) zero    x = shift F up down i zero (down i x)
    shift F up down (suc i) (suc j) x = shift (λ n → F (suc n)) (λ n → up (suc n)) (λ n → down (suc n)) i j x

-- Which blank a value is, if any. A proof is never `?` itself.
blankOf : Rep A → A → Maybe Blank
blankOf (RUnk _)       (blank b) = just b
blankOf (RFailed b)    _         = just b
blankOf (RPrimitive _) (blank b) = just b
blankOf (RType _)      CUnk      = just unknown
blankOf (RType _)      CErr      = just error
blankOf (RType _)      CStuck    = just stuck
blankOf (RPi _ _)      f         = asBlank f
blankOf (RData _ _ _)  (blank b) = just b
blankOf (REq a _ _)    p with blankOf a (evidence p)
... | just unknown = nothing
... | b            = b
blankOf _              _         = nothing

isError : Rep A → A → Bool
isError a x with blankOf a x
... | just error = true
... | _          = false
