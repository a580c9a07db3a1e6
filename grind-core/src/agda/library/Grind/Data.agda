-- Casts, meets and constructors of data types, once for all descriptions.
module Grind.Data where

open import Grind.Base
open import Grind.Value
open import Grind.Scalar
open import Grind.Code
open import Grind.Cast
open import Grind.Meet

private variable
  ℓ : Nat
  A : Set

-- A constructor with its parts, whatever type it had.
record Node : Set₁ where
  constructor cell
  field
    of             : Family
    tag            : Nat
    fieldPatterns  : List Pattern
    parts indices  : List Typed

-- Values to be met, by the position of the field or index that they are for.
Candidates : Set₁
Candidates = Nat → List Typed

private
  arguments : List (Argument ℓ) → List Typed
  arguments = concatMap λ { (value a x) → typed (rep a) x ∷ [] ; _ → [] }

  module Group (group : Constructors ℓ) where
    Self : Set
    Self = GData (shape group)

    childRep : (c : Child ℓ) → Rep (⟦ childShape c ⟧ Self)
    childRep (instanceOf m indices) = RData m indices group
    childRep (function a c)         = RPi (rep a) λ x → childRep (c x)

    contents : (fs : Fields ℓ) → ⟦ fieldsShape fs ⟧ Self → List Typed
    contents (result _)     _        = []
    contents (plain a rest) (x , xs) = typed (rep a) x ∷ contents (rest x) xs
    contents (child c rest) (x , xs) = typed (childRep c) x ∷ contents rest xs

    resultIndices : (fs : Fields ℓ) → ⟦ fieldsShape fs ⟧ Self → List Typed
    resultIndices (result indices) _        = arguments indices
    resultIndices (plain a rest)   (x , xs) = resultIndices (rest x) xs
    resultIndices (child c rest)   (_ , xs) = resultIndices rest xs

    unpack : (cs : Constructors ℓ) → ⟦ shape cs ⟧ Self → Node
    unpack (variant (label m tag patterns _) fs is _) (left (xs , js)) =
      cell (Member.of m) tag patterns (contents fs xs) (contents is js)
    unpack (variant _ _ _ rest) (right x) = unpack rest x

    -- Hands a constructor's description to `build`, and makes a value of what that returns.
    Builder : Set
    Builder = Label → (fs is : Fields ℓ) → Gradual (⟦ fieldsShape fs ⟧ Self × ⟦ fieldsShape is ⟧ Self)

    select : Member → Nat → Builder → (cs : Constructors ℓ) → Gradual (⟦ shape cs ⟧ Self)
    select _ _   _     end = blank error
    select m tag build (variant l fs is rest) =
      if Member.position (Label.owner l) == Member.position m && Label.tag l == tag
      then (build l fs is >>= λ x → known (left x))
      else (select m tag build rest >>= λ x → known (right x))

    pack : Member → Nat → Builder → Self
    pack m tag build with select m tag build group
    ... | blank b = blank b
    ... | known x = node x

view : Typed → Gradual Node
view (typed (RData _ _ _)     (blank b)) = blank b
view (typed (RData _ _ group) (node x))  = known (Group.unpack group group x)
view (typed (RUnk _)          (blank b)) = blank b
view (typed (RUnk ℓ) (node f tag fields indices)) =
  known (cell f tag [] (map (typed (RUnk ℓ)) fields) (map (typed (RUnk ℓ)) indices))
view _ = blank error

private
  -- The constructors among values that are to be met, or the blank that their meet is.
  nodes : List Typed → Gradual (List Node)
  nodes []       = known []
  nodes (x ∷ xs) with view x | nodes xs
  ... | blank unknown | rest     = rest
  ... | blank a       | blank b  = blank (worse a b)
  ... | blank a       | known _  = blank a
  ... | known n       | rest     = rest >>= λ ns → known (n ∷ ns)

  nothingLearnt : Candidates
  nothingLearnt _ = []

  infixr 5 _and_
  _and_ : Candidates → Candidates → Candidates
  (c and d) i = c i ++ d i

  pairwise : (Pattern → Typed → Candidates) → List Pattern → List Typed → Candidates
  pairwise f (p ∷ ps) (x ∷ xs) = f p x and pairwise f ps xs
  pairwise _ _        _        = nothingLearnt

  -- A field's pattern, with its data type's parameters replaced by `ps` and that type's own fields forgotten.
  instantiate : List Pattern → Pattern → Pattern
  instantiateAll : List Pattern → List Pattern → List Pattern
  instantiate ps (parameter i) with nth i ps
  ... | p ∷ _ = p
  ... | []    = other
  instantiate ps (offset p k)    = offset (instantiate ps p) k
  instantiate ps (built tag qs)  = built tag (instantiateAll ps qs)
  instantiate ps (applied qs is) = applied (instantiateAll ps qs) (instantiateAll ps is)
  instantiate _  _               = other
  instantiateAll _  []       = []
  instantiateAll ps (q ∷ qs) = instantiate ps q ∷ instantiateAll ps qs

  barren : List Pattern → Bool
  barren = all λ { other → true ; (parameter _) → true ; _ → false }

-- The one pragma of the library. Each call below goes to a field or an index of the value in hand, but by way of a
-- list of `Typed` and of casts, through which Agda does not see sizes.
{-# TERMINATING #-}
dataRules : DataRules

open Rules dataRules (meetTypes dataRules)

private
  meetAt : Rep A → List Typed → A
  meetAt a []               = top a
  meetAt a (typed b x ∷ []) = cast b a x
  meetAt a (typed b x ∷ xs) = meet a (cast b a x) (meetAt a xs)

  -- Builds a telescope. Each part is cast to its type at the parts before it, and a ℧ part makes the whole ℧.
  fill : (group : Constructors ℓ) (fs : Fields ℓ) → Candidates → Gradual (⟦ fieldsShape fs ⟧ (Group.Self group))
  fill _ (result _) _ = known tt
  fill group (plain a rest) c = share (meetAt (rep a) (c 0)) λ x →
    if isError (rep a) x then blank error else (fill group (rest x) (λ i → c (suc i)) >>= λ xs → known (x , xs))
  fill group (child d rest) c = share (Group.childRep group d) λ a → share (meetAt a (c 0)) λ x →
    if isError a x then blank error else (fill group rest (λ i → c (suc i)) >>= λ xs → known (x , xs))

  -- What an index says about the fields in its pattern.
  learn : Pattern → Typed → Candidates
  learn (fieldAt j)  x i = if i == j then x ∷ [] else []
  learn (offset p k) (typed a x) =
    learn p (typed (RPrimitive nat) (arithmetic nat subtract (cast a (RPrimitive nat) x) (known (exactly k))))
  learn (built tag ps) x with view x
  ... | known n = if Node.tag n == tag then pairwise learn ps (Node.parts n) else nothingLearnt
  ... | blank _ = nothingLearnt
  learn _ _ = nothingLearnt

  -- What a field's true indices say about the fields in the pattern of its type.
  observe : Pattern → Typed → Candidates
  observe (returning p) (typed (RPi a b) f) = share (top a) λ x → observe p (typed (b x) (f ∙ x))
  observe (applied ps is) x with view x
  ... | blank _ = nothingLearnt
  ... | known n = pairwise learn is (Node.indices n) and
    (if barren ps then nothingLearnt else pairwise observe (instantiateAll ps (Node.fieldPatterns n)) (Node.parts n))
  observe _ _ = nothingLearnt

  -- Ctor, and the meet of constructors.
  combineNodes : Member → List Typed → (group : Constructors ℓ) → Gradual (List Node) → Group.Self group
  combineNodes _ _ _ (blank b)  = blank b
  combineNodes _ _ _ (known []) = blank unknown
  combineNodes m wanted group (known ns@(first ∷ _)) =
    if all (λ n → Family.id (Node.of n) == Family.id (Member.of m) && Node.tag n == Node.tag first) ns
    then Group.pack group m (Node.tag first) build else blank error
    where
      build : Group.Builder group
      build l fs is =
        fill group is ((λ i → concatMap (λ n → nth i (Node.indices n)) ns) and λ i → nth i wanted) >>= λ indices →
        share (pairwise learn (Label.indexPatterns l) (Group.contents group is indices)) λ learnt →
        fill group fs ((λ i → concatMap (λ n → nth i (Node.parts n)) ns) and learnt) >>= λ fields →
        known (fields , indices)

  forgetNode : (ℓ : Nat) → Gradual Node → Unk ℓ
  forgetNode _ (blank b) = blank b
  forgetNode ℓ (known n) = node (Node.of n) (Node.tag n) (map hide (Node.parts n)) (map hide (Node.indices n))
    where
      hide : Typed → Unk ℓ
      hide (typed a x) = cast a (RUnk ℓ) x

DataRules.combine dataRules m indices group xs = combineNodes m (arguments indices) group (nodes xs)
DataRules.forget  dataRules ℓ x                = forgetNode ℓ (view x)

part : (a : Code ℓ) → El a → Typed
part a = typed (rep a)

-- A constructor composes the evidence of its fields, and its true indices are its indices at the result.
construct : (a : Code ℓ) (tag : Nat) → List Typed → El a
construct (CData m _ _ group) tag parts = Group.pack group m tag λ l fs is →
  fill group fs ((λ i → nth i parts) and pairwise observe (Label.fieldPatterns l) parts) >>= λ fields →
  fill group is (λ i → nth i (Group.resultIndices group fs fields)) >>= λ indices →
  known (fields , indices)
construct a _ _ = bottom (rep a)

-- One branch of a match: its body, under the fields.
data Arm (R : Set) : Set₁ where
  given : (a : Code ℓ) → (El a → Arm R) → Arm R
  body  : R → Arm R

-- Takes the arm if `x` is built by the constructor `tag`.
ifConstructor : ∀ {i j} (a : Code i) (x : El a) (tag : Nat) (r : Code j) → Arm (El r) → El r → El r
ifConstructor a x tag r arm otherwise = choose (view (part a x))
  where
    enter : Arm (El r) → List Typed → El r
    enter (body y)    _                  = y
    enter (given b f) (typed c y ∷ rest) = share (cast c (rep b) y) λ z → enter (f z) rest
    enter (given _ _) []                 = bottom (rep r)

    choose : Gradual Node → El r
    choose (blank b) = blankAt (rep r) b
    choose (known n) = if Node.tag n == tag then enter arm (Node.parts n) else otherwise

-- Whether a value of type `?` belongs to the data type `id`.
hasFamily : {Small : Set} (id : Nat) → GUnk Small → GBool
hasFamily _  (blank b)      = blank b
hasFamily id (node f _ _ _) = known (Family.id f == id)
hasFamily _  _              = known false

-- Last, since its names are those of `Rules`.
open import Grind.Model dataRules public
