package perm_test

import (
	"fmt"

	"github.com/rulefold/rulefold/algo/perm"
)

func ExampleFactor() {
	tree := perm.Factor(perm.Perm{5, 7, 4, 6, 3, 1, 2})
	fmt.Println(tree)
	fmt.Println(tree.BranchingFactor())
	// Output:
	// <<(2,4,1,3){5,7,4,6},3>,[1,2]>
	// 4
}

func ExampleBinarizable() {
	fmt.Println(perm.Binarizable(perm.Perm{1, 5, 3, 4, 2}))
	fmt.Println(perm.Binarizable(perm.Perm{2, 5, 4, 1, 3}))
	// Output:
	// true
	// false
}

func ExampleFactorizer_Binarize() {
	var f perm.Factorizer
	for _, p := range []perm.Perm{{1, 2, 4, 3}, {2, 4, 1, 3}, {}} {
		if tree, ok := f.Binarize(p); ok {
			fmt.Println(p, "has the tree", tree)
		} else {
			fmt.Println(p, "is not binarizable")
		}
	}
	// Output:
	// (1,2,4,3) has the tree [[1,2],<4,3>]
	// (2,4,1,3) is not binarizable
	// () has the tree ()
}

func ExampleFactorizer_ShiftReduce() {
	var f perm.Factorizer
	p := perm.Perm{2, 5, 4, 1, 3}
	fmt.Println(f.ShiftReduce(p, 3))
	fmt.Println(f.ShiftReduce(p, 4))
	// Output:
	// <nil> false
	// (2,4,1,3){2,<5,4>,1,3} true
}

// Children come before their parents, so a plain loop walks a tree bottom-up.
// Each node printed here is one rule of the factored grammar.
func ExampleTree_Node() {
	tree := perm.Factor(perm.Perm{5, 7, 4, 6, 3, 1, 2})
	for i := range tree.Len() {
		if n := tree.Node(i); len(n.Children()) > 0 {
			lo, hi := n.Source()
			fmt.Printf("node %d covers %d-%d: %v of nodes %v\n", i, lo, hi, n.AppendPattern(nil), n.Children())
		}
	}
	// Output:
	// node 4 covers 4-7: (2,4,1,3) of nodes [0 1 2 3]
	// node 6 covers 3-7: (2,1) of nodes [4 5]
	// node 9 covers 1-2: (1,2) of nodes [7 8]
	// node 10 covers 1-7: (2,1) of nodes [6 9]
}

func ExampleNode_AppendPattern() {
	tree := perm.Factor(perm.Perm{3, 2, 5, 1, 4})
	var patterns perm.Perm
	for i := range tree.Len() {
		patterns = tree.Node(i).AppendPattern(patterns)
	}
	fmt.Println(patterns[:2], patterns[2:])
	// Output: (2,1) (2,4,1,3)
}

// This is the run that Zhang and Gildea show in their Table 1.
func ExampleTrace() {
	p := perm.Perm{5, 7, 4, 6, 3, 1, 2}
	for _, step := range perm.Trace(p) {
		operation := "shift"
		if step.Reduce != nil {
			operation = "reduce by " + step.Reduce.String()
		}
		fmt.Printf("%-26s %-16v %s\n", fmt.Sprint(step.Stack), p[step.Consumed:], operation)
	}
	// Output:
	// []                         (5,7,4,6,3,1,2)  shift
	// [{5 5}]                    (7,4,6,3,1,2)    shift
	// [{5 5} {7 7}]              (4,6,3,1,2)      shift
	// [{5 5} {7 7} {4 4}]        (6,3,1,2)        shift
	// [{5 5} {7 7} {4 4} {6 6}]  (3,1,2)          reduce by (2,4,1,3)
	// [{4 7}]                    (3,1,2)          shift
	// [{4 7} {3 3}]              (1,2)            reduce by (2,1)
	// [{3 7}]                    (1,2)            shift
	// [{3 7} {1 1}]              (2)              shift
	// [{3 7} {1 1} {2 2}]        ()               reduce by (1,2)
	// [{3 7} {1 2}]              ()               reduce by (2,1)
}

func ExampleBinarizableShare() {
	for _, rank := range []int{3, 4, 8, 16} {
		fmt.Printf("rank %d: %.3g%%\n", rank, 100*perm.BinarizableShare(rank))
	}
	// Output:
	// rank 3: 100%
	// rank 4: 91.7%
	// rank 8: 21.2%
	// rank 16: 0.0188%
}

func ExamplePerm_Validate() {
	fmt.Println(perm.Perm{2, 1, 3}.Validate())
	fmt.Println(perm.Perm{2, 1, 2}.Validate())
	fmt.Println(perm.Perm{1, 0, 2}.Validate())
	// Output:
	// <nil>
	// 2 is repeated: a permutation of rank 3 has each of 1 to 3 once
	// 0 is out of range: a permutation of rank 3 has the numbers 1 to 3
}
