function s = copyStruct(s)
%COPYSTRUCT A copy of S.
end
